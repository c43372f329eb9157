// Counts the input's beats into frames, and lets the pipeline step: once for each beat of a frame, and
// freely between frames.
module fft64_source (
    input  wire aclk,
    input  wire aresetn,
    input  wire s_axis_tvalid,
    input  wire signed [15:0] in_re,
    input  wire signed [15:0] in_im,
    input  wire s_axis_tlast,
    input  wire sink_has_room,
    output reg  tlast_misplaced,
    output reg  step,
    output reg  first_t0,
    output reg  signed [15:0] re,
    output reg  signed [15:0] im
);

    wire taken = s_axis_tvalid && sink_has_room;
    reg [5:0] beat;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat <= 6'd0;
        end else if (taken) begin
            beat <= beat + 6'd1;
        end
    end

    wire is_last_beat = beat == 6'd63;
    reg is_between_frames;
    always @(posedge aclk) begin
        if (!aresetn) begin
            is_between_frames <= 1'b1;
        end else if (taken) begin
            is_between_frames <= is_last_beat;
        end
    end

    wire idles = is_between_frames && sink_has_room;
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

    always @(posedge aclk) begin
        if (taken) begin
            re <= in_re;
            im <= in_im;
        end
    end

endmodule
