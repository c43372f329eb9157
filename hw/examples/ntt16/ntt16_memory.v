// Holds one frame in two rows of banks. A butterfly's operands never share a bank.
module ntt16_memory (
    input  wire aclk,
    input  wire source_step,
    input  wire [2:0] sequencer_read_row0,
    input  wire [2:0] sequencer_read_row1,
    input  wire sequencer_read_side,
    input  wire [2:0] write_back_write_row0,
    input  wire [2:0] write_back_write_row1,
    input  wire write_back_write_enable0,
    input  wire [7:0] write_back_write_data0_value,
    input  wire write_back_write_enable1,
    input  wire [7:0] write_back_write_data1_value,
    output reg  [7:0] fetched0_value,
    output reg  [7:0] fetched1_value
);

    reg [7:0] bank0_word;
    wire [7:0] bank0_value = bank0_word;
    (* no_rw_check *)
    reg [7:0] bank0 [0:7];
    always @(posedge aclk) begin
        if (write_back_write_enable0 && source_step) bank0[write_back_write_row0] <=
            write_back_write_data0_value;
        if (source_step) bank0_word <= bank0[sequencer_read_row0];
    end

    reg [7:0] bank1_word;
    wire [7:0] bank1_value = bank1_word;
    (* no_rw_check *)
    reg [7:0] bank1 [0:7];
    always @(posedge aclk) begin
        if (write_back_write_enable1 && source_step) bank1[write_back_write_row1] <=
            write_back_write_data1_value;
        if (source_step) bank1_word <= bank1[sequencer_read_row1];
    end

    reg sequencer_read_side_d1;
    always @(posedge aclk) begin
        if (source_step) begin
            sequencer_read_side_d1 <= sequencer_read_side;
            fetched0_value <= sequencer_read_side_d1 ? bank1_value : bank0_value;
            fetched1_value <= sequencer_read_side_d1 ? bank0_value : bank1_value;
        end
    end

endmodule
