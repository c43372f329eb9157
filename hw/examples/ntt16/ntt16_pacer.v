// Holds the next frame back until the core can take it.
module ntt16_pacer (
    input  wire aclk,
    input  wire aresetn,
    input  wire source_idles,
    input  wire source_idled_both,
    output reg  may_start
);

    reg [6:0] idled;
    wire [6:0] idled_sum = idled + {6'd0, source_idles};
    always @(posedge aclk) begin
        idled <= !source_idled_both ? idled_sum : 7'd0;
    end

    always @(posedge aclk) begin
        if (!aresetn) begin
            may_start <= 1'b1;
        end else begin
            may_start <= (may_start || (idled == 7'd67 && source_idles)) && !source_idled_both;
        end
    end

endmodule
