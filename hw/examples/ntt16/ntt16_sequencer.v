// Counts through loading, the passes and unloading, and addresses the banks.
module ntt16_sequencer (
    input  wire aclk,
    input  wire aresetn,
    input  wire write_back_first_t27,
    input  wire [5:0] write_back_beat_t28,
    input  wire source_step,
    input  wire source_first_t0,
    output reg  first_t16,
    output reg  first_t83,
    output reg  first_t99,
    output wire load_side,
    output wire [2:0] load_row,
    output reg  loading,
    output reg  [2:0] pass_row0,
    output reg  [2:0] pass_row1,
    output reg  pass_side,
    output reg  [2:0] read_row0,
    output reg  [2:0] read_row1,
    output reg  read_side
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    reg [3:0] beat_t1;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t1 <= source_first_t0 ? 4'd0 : beat_t1 + 4'd1;
        end
    end

    wire first_t14_due = beat_t1 == 4'd12;
    reg first_t14_waiting;
    reg first_t14;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t14_waiting <= 1'b0;
            first_t14 <= 1'b0;
        end else if (source_step) begin
            first_t14_waiting <= source_first_t0 || (first_t14_waiting && !first_t14_due);
            first_t14 <= first_t14_waiting && first_t14_due;
        end
    end

    reg [5:0] beat_t15;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t15 <= first_t14 ? 6'd0 : beat_t15 + 6'd1;
        end
    end

    reg first_t15;
    wire first_t83_due = write_back_beat_t28 == 6'd54;
    reg first_t83_waiting;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t15 <= 1'b0;
            first_t16 <= 1'b0;
            first_t83_waiting <= 1'b0;
            first_t83 <= 1'b0;
        end else if (source_step) begin
            first_t15 <= first_t14;
            first_t16 <= first_t15;
            first_t83_waiting <= write_back_first_t27 || (first_t83_waiting && !first_t83_due);
            first_t83 <= first_t83_waiting && first_t83_due;
        end
    end

    reg [3:0] beat_t84;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t84 <= first_t83 ? 4'd0 : beat_t84 + 4'd1;
        end
    end

    wire first_t99_due = beat_t84 == 4'd14;
    reg first_t99_waiting;
    wire [1:0] pass = beat_t15[5:4];
    wire [3:0] beat_t15_bits3to0 = beat_t15[3:0];
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t99_waiting <= 1'b0;
            first_t99 <= 1'b0;
        end else if (source_step) begin
            first_t99_waiting <= first_t83 || (first_t99_waiting && !first_t99_due);
            first_t99 <= first_t99_waiting && first_t99_due;
        end
    end

    reg [3:0] beat_t15_bits3to0_d1;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t15_bits3to0_d1 <= beat_t15_bits3to0;
        end
    end

    reg load_lies_reversed;
    always @(posedge aclk) begin
        if (!aresetn) begin
            load_lies_reversed <= 1'b1;
        end else if (source_step) begin
            load_lies_reversed <= source_first_t0 ? !load_lies_reversed : load_lies_reversed;
        end
    end

    wire [3:0] load_address = load_lies_reversed ? {beat_t1[0], beat_t1[1], beat_t1[2], beat_t1[3]} : beat_t1;
    assign load_side = beat_t1[0] ^ beat_t1[1] ^ beat_t1[2] ^ beat_t1[3];
    assign load_row = load_address[3:1];
    reg unload_lies_reversed;
    always @(posedge aclk) begin
        if (!aresetn) begin
            loading <= 1'b0;
            unload_lies_reversed <= 1'b1;
        end else if (source_step) begin
            loading <= source_first_t0 || (loading && !first_t16);
            unload_lies_reversed <= first_t83 ? !unload_lies_reversed : unload_lies_reversed;
        end
    end

    wire [3:0] unload_address =
        !unload_lies_reversed ? {beat_t84[0], beat_t84[1], beat_t84[2], beat_t84[3]} : beat_t84;
    wire unload_side = beat_t84[0] ^ beat_t84[1] ^ beat_t84[2] ^ beat_t84[3];
    wire [2:0] unload_row = unload_address[3:1];
    reg unloading;
    reg pass_lies_reversed;
    always @(posedge aclk) begin
        if (!aresetn) begin
            unloading <= 1'b0;
            pass_lies_reversed <= 1'b1;
        end else if (source_step) begin
            unloading <= first_t83 || (unloading && !first_t99);
            pass_lies_reversed <= first_t14 ? !pass_lies_reversed : pass_lies_reversed;
        end
    end

    wire [2:0] stage_address = {pass_lies_reversed, pass};
    reg [2:0] stage_word;
    wire [2:0] stage_bits_below = stage_word;
    always @(posedge aclk) begin
        if (source_step) begin
            case (stage_address)
                3'd0: stage_word <= 3'd7;
                3'd1: stage_word <= 3'd3;
                3'd2: stage_word <= 3'd1;
                3'd3: stage_word <= 3'd0;
                3'd4: stage_word <= 3'd0;
                3'd5: stage_word <= 3'd1;
                3'd6: stage_word <= 3'd3;
                default: stage_word <= 3'd7;
            endcase
        end
    end

    wire first_operand_side_toggled = beat_t15_bits3to0_d1[1] ^ beat_t15_bits3to0_d1[2];
    wire first_operand_side = beat_t15_bits3to0_d1[0] ^ first_operand_side_toggled;

    // A row is the butterflies' count with the operand's number put in at the stage's bit, less its lowest
    // bit.
    wire [1:0] row_around_place_both = beat_t15_bits3to0_d1[2:1] & stage_bits_below[2:1];
    wire [2:0] row_around_place =
        {1'b0, row_around_place_both} | (beat_t15_bits3to0_d1[2:0] & ~stage_bits_below);
    wire [2:0] row_place = stage_bits_below ^ {1'b0, stage_bits_below[2:1]};
    always @(posedge aclk) begin
        if (source_step) begin
            pass_row0 <= row_around_place | (first_operand_side ? row_place : 3'd0);
            pass_row1 <= row_around_place | (!first_operand_side ? row_place : 3'd0);
            pass_side <= first_operand_side;
            read_row0 <= unloading ? unload_row : pass_row0;
            read_row1 <= unloading ? unload_row : pass_row1;
            read_side <= unloading ? unload_side : pass_side;
        end
    end

    // Bits that nothing reads, gathered so that lint knows they are dropped on purpose.
    wire unused = &{1'b0, beat_t15_bits3to0_d1[3], load_address[0], unload_address[0]};

endmodule
