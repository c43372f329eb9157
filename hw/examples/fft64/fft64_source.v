// Takes the input's beats, and counts them into frames.
module fft64_source (
    input  wire aclk,
    input  wire aresetn,
    input  wire s_axis_tvalid,
    input  wire signed [15:0] in_re,
    input  wire signed [15:0] in_im,
    input  wire s_axis_tlast,
    input  wire sink_has_room,
    output reg  step,
    output reg  signed [15:0] re,
    output reg  signed [15:0] im,
    output reg  valid_t0,
    output reg  tlast_misplaced
);

    wire taken = s_axis_tvalid && sink_has_room;
    always @(posedge aclk) begin
        if (!aresetn) begin
            step <= 1'b0;
        end else begin
            step <= sink_has_room;
        end
    end

    reg [5:0] beat;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat <= 6'd0;
        end else if (taken) begin
            beat <= beat + 6'd1;
        end
    end

    wire is_last_beat = beat == 6'd63;
    wire misplaces_last = taken && (s_axis_tlast ^ is_last_beat);
    always @(posedge aclk) begin
        if (taken) begin
            re <= in_re;
            im <= in_im;
        end
    end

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
