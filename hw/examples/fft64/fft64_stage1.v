// Stage 1: radix-2 butterflies on beats 32 apart. Each waits in a delay line for the last, and all
// results but the first go back into it.
module fft64_stage1 (
    input  wire aclk,
    input  wire aresetn,
    input  wire source_step,
    input  wire signed [15:0] source_re,
    input  wire signed [15:0] source_im,
    input  wire source_valid_t0,
    output reg  [5:0] beat_t32,
    output reg  valid_t33,
    output reg  signed [16:0] out_re,
    output reg  signed [16:0] out_im
);

    // Control: a valid bit is high beside each beat, and a beat counter counts those within their frame. A
    // name that ends in tN is N clocks into the core, in an unbroken stream.
    reg [5:0] beat_t0;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat_t0 <= 6'd0;
        end else if (source_valid_t0 && source_step) begin
            beat_t0 <= beat_t0 + 6'd1;
        end
    end

    wire combining = beat_t0[5];
    wire combines = source_valid_t0 && combining;
    wire draining = beat_t32[5];
    wire leaves = combines || draining;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat_t32 <= 6'd0;
        end else if (leaves && source_step) begin
            beat_t32 <= beat_t32 + 6'd1;
        end
    end

    always @(posedge aclk) begin
        if (!aresetn) begin
            valid_t33 <= 1'b0;
        end else if (source_step) begin
            valid_t33 <= leaves;
        end
    end

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied. To save a multiplexer the difference is taken the other way round, and the next
    // rotator turns it back.
    wire signed [16:0] in_re = $signed({source_re[15], source_re});
    wire signed [16:0] in_im = $signed({source_im[15], source_im});
    reg signed [16:0] delay_re_held;
    wire signed [16:0] feedback_re = in_re - (combining ? delay_re_held : 17'sd0);
    reg signed [16:0] delay_im_held;
    wire signed [16:0] feedback_im = in_im - (combining ? delay_im_held : 17'sd0);
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re_held + (combining ? in_re : 17'sd0);
            out_im <= delay_im_held + (combining ? in_im : 17'sd0);
        end
    end

    // The delay line, which is a queue.
    reg delay_full1;
    wire delay_free1 = leaves || !delay_full1;
    reg delay_full0;
    wire delay_free0 = delay_free1 || !delay_full0;
    reg delay_has_word;
    wire delay_fetches = delay_has_word && delay_free0;
    wire delay_reads = delay_fetches && source_step;
    wire delay_writes = source_valid_t0 && source_step;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_full0 <= 1'b0;
            delay_full1 <= 1'b0;
        end else if (source_step) begin
            delay_full0 <= !delay_free0 || delay_has_word;
            delay_full1 <= !delay_free1 || delay_full0;
        end
    end

    reg [4:0] delay_write_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_write_address <= 5'd0;
        end else if (delay_writes) begin
            delay_write_address <= delay_write_address + 5'd1;
        end
    end

    reg [4:0] delay_next_address;
    reg [4:0] delay_read_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_next_address <= 5'd1;
            delay_read_address <= 5'd0;
        end else if (delay_reads) begin
            delay_next_address <= delay_next_address + 5'd1;
            delay_read_address <= delay_next_address;
        end
    end

    wire delay_empties = delay_fetches && delay_next_address == delay_write_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_has_word <= 1'b0;
        end else if (source_step) begin
            delay_has_word <= source_valid_t0 || (delay_has_word && !delay_empties);
        end
    end

    reg [33:0] delay_word;
    wire signed [16:0] delay_re = $signed(delay_word[16:0]);
    wire signed [16:0] delay_im = $signed(delay_word[33:17]);
    (* no_rw_check *)
    reg [33:0] delay [0:31];
    always @(posedge aclk) begin
        if (delay_writes) delay[delay_write_address] <= {feedback_im, feedback_re};
        if (delay_reads) delay_word <= delay[delay_read_address];
    end

    wire delay_re_held_enable = delay_free1 && source_step;
    always @(posedge aclk) begin
        if (delay_re_held_enable) begin
            delay_re_held <= delay_re;
            delay_im_held <= delay_im;
        end
    end

endmodule
