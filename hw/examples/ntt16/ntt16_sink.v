// Marks the pipeline's results as beats of frames, each valid once.
module ntt16_sink (
    input  wire aclk,
    input  wire aresetn,
    input  wire sequencer_first_t83,
    input  wire sequencer_first_t99,
    input  wire source_step,
    input  wire [7:0] memory_fetched0_value,
    input  wire m_axis_tready,
    output reg  valid,
    output wire [7:0] queued_value,
    output wire queued_last,
    output reg  has_room
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    reg first_t84;
    reg first_t85;
    reg first_t100;
    reg first_t101;
    reg has_result;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t84 <= 1'b0;
            first_t85 <= 1'b0;
            first_t100 <= 1'b0;
            first_t101 <= 1'b0;
            has_result <= 1'b0;
        end else if (source_step) begin
            first_t84 <= sequencer_first_t83;
            first_t85 <= first_t84;
            first_t100 <= sequencer_first_t99;
            first_t101 <= first_t100;
            has_result <= first_t85 || (has_result && !first_t101);
        end
    end

    reg is_new;
    always @(posedge aclk) begin
        if (!aresetn) begin
            is_new <= 1'b0;
        end else begin
            is_new <= has_result && source_step;
        end
    end

    reg last;
    always @(posedge aclk) begin
        if (source_step) begin
            last <= first_t101;
        end
    end

    // A short queue, so that ready can come from a register.
    wire is_held = valid && !m_axis_tready;
    reg [2:0] level;
    wire pop = !(is_held || level == 3'd0);
    reg [2:0] read_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            read_address <= 3'd0;
        end else if (pop) begin
            read_address <= read_address + 3'd1;
        end
    end

    reg [2:0] write_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            write_address <= 3'd0;
        end else if (is_new) begin
            write_address <= write_address + 3'd1;
        end
    end

    always @(posedge aclk) begin
        if (!aresetn) begin
            level <= 3'd0;
        end else if (is_new ^ pop) begin
            level <= is_new ? level + 3'd1 : level - 3'd1;
        end
    end

    always @(posedge aclk) begin
        if (!aresetn) begin
            valid <= 1'b0;
        end else begin
            valid <= is_held || pop;
        end
    end

    reg [8:0] queued_word;
    assign queued_value = queued_word[7:0];
    assign queued_last = queued_word[8];
    (* no_rw_check *)
    reg [8:0] queued [0:7];
    always @(posedge aclk) begin
        if (is_new) queued[write_address] <= {last, memory_fetched0_value};
        if (pop) queued_word <= queued[read_address];
    end

    always @(posedge aclk) begin
        if (!aresetn) begin
            has_room <= 1'b0;
        end else begin
            has_room <= !level[2];
        end
    end

endmodule
