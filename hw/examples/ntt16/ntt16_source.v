// Takes the input's beats, and counts them into frames.
module ntt16_source (
    input  wire aclk,
    input  wire aresetn,
    input  wire s_axis_tvalid,
    input  wire [7:0] s_axis_tdata,
    input  wire s_axis_tlast,
    input  wire sink_has_room,
    input  wire pacer_may_start,
    output reg  step,
    output wire ready,
    output reg  [7:0] value,
    output reg  valid_t0,
    output wire frame_ends,
    output reg  tlast_misplaced
);

    reg is_between_frames;
    assign ready = sink_has_room && !(is_between_frames && !pacer_may_start);
    wire taken = s_axis_tvalid && ready;
    always @(posedge aclk) begin
        if (!aresetn) begin
            step <= 1'b0;
        end else begin
            step <= sink_has_room;
        end
    end

    reg [3:0] beat;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat <= 4'd0;
        end else if (taken) begin
            beat <= beat + 4'd1;
        end
    end

    wire is_last_beat = beat == 4'd15;
    wire misplaces_last = taken && (s_axis_tlast ^ is_last_beat);
    always @(posedge aclk) begin
        if (!aresetn) begin
            is_between_frames <= 1'b1;
        end else if (taken) begin
            is_between_frames <= is_last_beat;
        end
    end

    always @(posedge aclk) begin
        if (taken) begin
            value <= s_axis_tdata;
        end
    end

    assign frame_ends = taken && is_last_beat;
    always @(posedge aclk) begin
        if (!aresetn) begin
            valid_t0 <= 1'b0;
            tlast_misplaced <= 1'b0;
        end else begin
            valid_t0 <= taken;
            tlast_misplaced <= misplaces_last;
        end
    end

endmodule
