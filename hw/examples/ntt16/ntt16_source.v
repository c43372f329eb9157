// Counts the input's beats into frames, and lets the pipeline step: once for each beat of a frame, and
// freely between frames.
module ntt16_source (
    input  wire aclk,
    input  wire aresetn,
    input  wire s_axis_tvalid,
    input  wire [7:0] s_axis_tdata,
    input  wire s_axis_tlast,
    input  wire sink_has_room,
    input  wire pacer_may_start,
    output wire ready,
    output reg  tlast_misplaced,
    output wire idles,
    output reg  step,
    output reg  first_t0,
    output wire idled_both,
    output reg  [7:0] value_d1
);

    reg is_between_frames;
    assign ready = sink_has_room && !(is_between_frames && !pacer_may_start);
    wire taken = s_axis_tvalid && ready;
    reg [3:0] beat;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat <= 4'd0;
        end else if (taken) begin
            beat <= beat + 4'd1;
        end
    end

    wire is_last_beat = beat == 4'd15;
    always @(posedge aclk) begin
        if (!aresetn) begin
            is_between_frames <= 1'b1;
        end else if (taken) begin
            is_between_frames <= is_last_beat;
        end
    end

    assign idles = is_between_frames && sink_has_room;
    always @(posedge aclk) begin
        if (!aresetn) begin
            tlast_misplaced <= 1'b0;
            step <= 1'b0;
            first_t0 <= 1'b0;
        end else begin
            tlast_misplaced <= taken ? s_axis_tlast ^ is_last_beat : 1'b0;
            step <= taken || idles;
            first_t0 <= taken && is_between_frames;
        end
    end

    reg [7:0] value;
    assign idled_both = taken && is_last_beat;
    always @(posedge aclk) begin
        if (taken) begin
            value <= s_axis_tdata;
        end
    end

    always @(posedge aclk) begin
        if (step) begin
            value_d1 <= value;
        end
    end

endmodule
