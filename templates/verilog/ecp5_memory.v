`ifdef SYNTHESIS
    // Port A writes and port B reads.
{%- for block in blocks %}
    DP16KD #(
{%- for digits in block.contents %}
        .INITVAL_{{ "{:02X}"|format(loop.index0) }}("0x{{ digits|upper }}"),
{%- endfor %}
        .DATA_WIDTH_A({{ width }}), .DATA_WIDTH_B({{ width }}), .REGMODE_A("OUTREG"), .REGMODE_B("OUTREG"), .GSR("DISABLED")
    ) u_block{{ loop.index0 }} (
        .CLKA(aclk), .CEA({% if is_written %}write_enable{% else %}1'b0{% endif %}), .WEA(1'b{{ u8::from(*is_written) }}), .OCEA(output_enable), .RSTA(1'b0),
        .CLKB(aclk), .CEB(read_enable), .WEB(1'b0), .OCEB(output_enable), .RSTB(1'b0),
        .CSA0(1'b0), .CSA1(1'b0), .CSA2(1'b0), .CSB0(1'b0), .CSB1(1'b0), .CSB2(1'b0),
       {% for (pin, signal) in block.pins %} .{{ pin }}({{ signal }}){% if !loop.last %},{% endif %}{% endfor %}
    );
{%- endfor %}
`else
{{ portable }}
    always @(posedge aclk) begin
        if (output_enable) held <= word;
    end
    assign read_data = held;
`endif
