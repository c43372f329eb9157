// Counts the first steps after a reset, in which the twiddles and addresses for the first beats are
// looked up.
module ntt16_start (
    input  wire aclk,
    input  wire aresetn,
    input  wire source_step,
    output reg  after_step2,
    output reg  after_step3
);

    reg after_step1;
    always @(posedge aclk) begin
        if (!aresetn) begin
            after_step1 <= 1'b0;
            after_step2 <= 1'b0;
            after_step3 <= 1'b0;
        end else if (source_step) begin
            after_step1 <= 1'b1;
            after_step2 <= after_step1;
            after_step3 <= after_step2;
        end
    end

endmodule
