// Puts {{ core }} behind three pins, so that it can be placed and timed on a small package.
module {{ name }} (
    input  wire clock,
    input  wire serial_in,
    output wire serial_out
);
    reg  [{{ input_msb }}:0] inputs;
    wire [{{ output_msb }}:0] outputs;
    reg  [{{ output_msb }}:0] fold;

    // Each output bit reaches the pin after a delay of its own, so equal bits cannot cancel.
    always @(posedge clock) begin
        inputs <= (inputs << 1) | serial_in;
        fold   <= (fold << 1) ^ outputs;
    end
    assign serial_out = fold[{{ output_msb }}];

    {{ core }} core (
{%- for connection in connections %}
        .{{ connection.port }}({{ connection.signal }}){% if !loop.last %},{% endif %}
{%- endfor %}
    );
endmodule
