// Reorders each frame: bit reversal.
module fft64_reorder_output (
    input  wire aclk,
    input  wire aresetn,
    input  wire stage6_first_t77,
    input  wire [5:0] stage6_beat_t78,
    input  wire source_step,
    input  wire signed [15:0] scale_rounded_re,
    input  wire signed [15:0] scale_rounded_im,
    output reg  first_t129,
    output reg  first_t144,
    output reg  [5:0] beat_t145,
    output reg  signed [15:0] bank0_re_held,
    output reg  signed [15:0] bank0_im_held
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    reg first_t78;
    reg first_t79;
    reg first_t80;
    wire first_t129_due = stage6_beat_t78 == 6'd50;
    reg first_t129_waiting;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t78 <= 1'b0;
            first_t79 <= 1'b0;
            first_t80 <= 1'b0;
            first_t129_waiting <= 1'b0;
            first_t129 <= 1'b0;
        end else if (source_step) begin
            first_t78 <= stage6_first_t77;
            first_t79 <= first_t78;
            first_t80 <= first_t79;
            first_t129_waiting <= stage6_first_t77 || (first_t129_waiting && !first_t129_due);
            first_t129 <= first_t129_waiting && first_t129_due;
        end
    end

    reg [5:0] beat_t130;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t130 <= first_t129 ? 6'd0 : beat_t130 + 6'd1;
        end
    end

    wire first_t144_due = beat_t130[3:0] == 4'd13;
    reg first_t144_waiting;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t144_waiting <= 1'b0;
            first_t144 <= 1'b0;
        end else if (source_step) begin
            first_t144_waiting <= first_t129 || (first_t144_waiting && !first_t144_due);
            first_t144 <= first_t144_waiting && first_t144_due;
        end
    end

    reg [5:0] stage6_beat_t78_d1;
    reg [5:0] stage6_beat_t78_d2;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t145 <= first_t144 ? 6'd0 : beat_t145 + 6'd1;
            stage6_beat_t78_d1 <= stage6_beat_t78;
            stage6_beat_t78_d2 <= stage6_beat_t78_d1;
        end
    end

    // Each frame is written where the one before is being read, so the layout changes from frame to frame.
    reg write_frame;
    wire [5:0] write_row0_bits = {stage6_beat_t78_d2[0], stage6_beat_t78_d2[1], stage6_beat_t78_d2[2],
        stage6_beat_t78_d2[3], stage6_beat_t78_d2[4], stage6_beat_t78_d2[5]};
    always @(posedge aclk) begin
        if (!aresetn) begin
            write_frame <= 1'b1;
        end else if (source_step) begin
            write_frame <= first_t79 ? !write_frame : write_frame;
        end
    end

    reg [5:0] write_row0;
    always @(posedge aclk) begin
        if (source_step) begin
            write_row0 <= write_frame ? write_row0_bits : stage6_beat_t78_d2;
        end
    end

    reg writing;
    always @(posedge aclk) begin
        if (!aresetn) begin
            writing <= 1'b0;
        end else if (source_step) begin
            writing <= first_t80 || (writing && !first_t144);
        end
    end

    // Reading starts as early as it can without overtaking the writing.
    reg read_frame;
    wire [5:0] read_row0_bits =
        {beat_t130[0], beat_t130[1], beat_t130[2], beat_t130[3], beat_t130[4], beat_t130[5]};
    always @(posedge aclk) begin
        if (!aresetn) begin
            read_frame <= 1'b1;
        end else if (source_step) begin
            read_frame <= first_t129 ? !read_frame : read_frame;
        end
    end

    reg [5:0] read_row0;
    always @(posedge aclk) begin
        if (source_step) begin
            read_row0 <= read_frame ? beat_t130 : read_row0_bits;
        end
    end

    reg [31:0] bank0_word;
    wire signed [15:0] bank0_re = $signed(bank0_word[15:0]);
    wire signed [15:0] bank0_im = $signed(bank0_word[31:16]);
    (* no_rw_check *)
    reg [31:0] bank0 [0:63];
    always @(posedge aclk) begin
        if (writing && source_step) bank0[write_row0] <= {scale_rounded_im, scale_rounded_re};
        if (source_step) bank0_word <= bank0[read_row0];
    end

    always @(posedge aclk) begin
        if (source_step) begin
            bank0_re_held <= bank0_re;
            bank0_im_held <= bank0_im;
        end
    end

endmodule
