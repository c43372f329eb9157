// Marks the pipeline's results as beats of frames, each valid once.
module fft64_sink (
    input  wire aclk,
    input  wire aresetn,
    input  wire reorder_output_first_t129,
    input  wire reorder_output_first_t144,
    input  wire [5:0] reorder_output_beat_t145,
    input  wire source_step,
    input  wire signed [15:0] reorder_output_bank0_re_held,
    input  wire signed [15:0] reorder_output_bank0_im_held,
    input  wire m_axis_tready,
    output reg  valid,
    output wire signed [15:0] queued_re,
    output wire signed [15:0] queued_im,
    output wire queued_last,
    output reg  has_room
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    reg first_t130;
    reg first_t131;
    wire first_t195_due = reorder_output_beat_t145 == 6'd49;
    reg first_t195_waiting;
    reg first_t195;
    reg has_result;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t130 <= 1'b0;
            first_t131 <= 1'b0;
            first_t195_waiting <= 1'b0;
            first_t195 <= 1'b0;
            has_result <= 1'b0;
        end else if (source_step) begin
            first_t130 <= reorder_output_first_t129;
            first_t131 <= first_t130;
            first_t195_waiting <= reorder_output_first_t144 || (first_t195_waiting && !first_t195_due);
            first_t195 <= first_t195_waiting && first_t195_due;
            has_result <= first_t131 || (has_result && !first_t195);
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
            last <= first_t195;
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

    reg [32:0] queued_word;
    assign queued_re = $signed(queued_word[15:0]);
    assign queued_im = $signed(queued_word[31:16]);
    assign queued_last = queued_word[32];
    (* no_rw_check *)
    reg [32:0] queued [0:7];
    always @(posedge aclk) begin
        if (is_new) queued[write_address] <=
            {last, reorder_output_bank0_im_held, reorder_output_bank0_re_held};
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
