// Writes either the frame that is coming in or the butterflies' results.
module ntt16_write_back (
    input  wire aclk,
    input  wire aresetn,
    input  wire butterflies_first_t18,
    input  wire [5:0] butterflies_beat_t19,
    input  wire sequencer_first_t83,
    input  wire source_step,
    input  wire sequencer_load_side,
    input  wire [2:0] sequencer_load_row,
    input  wire sequencer_loading,
    input  wire [2:0] sequencer_pass_row0,
    input  wire [2:0] sequencer_pass_row1,
    input  wire sequencer_pass_side,
    input  wire [7:0] butterflies_sum,
    input  wire [7:0] butterflies_second_rotated_value,
    input  wire [7:0] source_value_d1,
    output reg  first_t27,
    output reg  [5:0] beat_t28,
    output reg  [2:0] write_row0,
    output reg  [2:0] write_row1,
    output reg  write_enable0,
    output reg  [7:0] write_data0_value,
    output reg  write_enable1,
    output reg  [7:0] write_data1_value
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    wire first_t27_due = butterflies_beat_t19[2:0] == 3'd7;
    reg first_t27_waiting;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t27_waiting <= 1'b0;
            first_t27 <= 1'b0;
        end else if (source_step) begin
            first_t27_waiting <= butterflies_first_t18 || (first_t27_waiting && !first_t27_due);
            first_t27 <= first_t27_waiting && first_t27_due;
        end
    end

    always @(posedge aclk) begin
        if (source_step) begin
            beat_t28 <= first_t27 ? 6'd0 : beat_t28 + 6'd1;
        end
    end

    reg computing;
    always @(posedge aclk) begin
        if (!aresetn) begin
            computing <= 1'b0;
        end else if (source_step) begin
            computing <= first_t27 || (computing && !sequencer_first_t83);
        end
    end

    wire has_results = computing && beat_t28[3:0] < 4'd8;
    reg [32:0] sequencer_pass_row0_d11_chain;
    wire [2:0] sequencer_pass_row0_d11 = sequencer_pass_row0_d11_chain[32:30];
    reg [32:0] sequencer_pass_row1_d11_chain;
    wire [2:0] sequencer_pass_row1_d11 = sequencer_pass_row1_d11_chain[32:30];
    reg [10:0] sequencer_pass_side_d11_chain;
    wire sequencer_pass_side_d11 = sequencer_pass_side_d11_chain[10];
    reg [47:0] butterflies_sum_d6_chain;
    wire [7:0] butterflies_sum_d6 = butterflies_sum_d6_chain[47:40];
    always @(posedge aclk) begin
        if (source_step) begin
            sequencer_pass_row0_d11_chain <= {sequencer_pass_row0_d11_chain[29:0], sequencer_pass_row0};
            write_row0 <= sequencer_loading ? sequencer_load_row : sequencer_pass_row0_d11;
            sequencer_pass_row1_d11_chain <= {sequencer_pass_row1_d11_chain[29:0], sequencer_pass_row1};
            write_row1 <= sequencer_loading ? sequencer_load_row : sequencer_pass_row1_d11;
            sequencer_pass_side_d11_chain <= {sequencer_pass_side_d11_chain[9:0], sequencer_pass_side};
            butterflies_sum_d6_chain <= {butterflies_sum_d6_chain[39:0], butterflies_sum};
        end
    end

    wire [7:0] write_data0_value_choice =
        sequencer_pass_side_d11 ? butterflies_second_rotated_value : butterflies_sum_d6;
    wire [7:0] write_data1_value_choice =
        sequencer_pass_side_d11 ? butterflies_sum_d6 : butterflies_second_rotated_value;
    always @(posedge aclk) begin
        if (!aresetn) begin
            write_enable0 <= 1'b0;
        end else if (source_step) begin
            write_enable0 <= (sequencer_loading && !sequencer_load_side) || has_results;
        end
    end

    always @(posedge aclk) begin
        if (source_step) begin
            write_data0_value <= sequencer_loading ? source_value_d1 : write_data0_value_choice;
        end
    end

    always @(posedge aclk) begin
        if (!aresetn) begin
            write_enable1 <= 1'b0;
        end else if (source_step) begin
            write_enable1 <= (sequencer_loading && sequencer_load_side) || has_results;
        end
    end

    always @(posedge aclk) begin
        if (source_step) begin
            write_data1_value <= sequencer_loading ? source_value_d1 : write_data1_value_choice;
        end
    end

    // Bits that nothing reads, gathered so that lint knows they are dropped on purpose.
    wire unused = &{1'b0, butterflies_beat_t19[5:3]};

endmodule
