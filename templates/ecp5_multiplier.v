// The ECP5's hard multiplier as Yosys uses it, with every register bypassed. Yosys ships no model of it.
module MULT18X18D (
{%- for bit in 0..18 %}
    input A{{ bit }}, B{{ bit }}, C{{ bit }},
{%- endfor %}
{%- for bit in 0..36 %}
    output P{{ bit }},
{%- endfor %}
    input SIGNEDA, SIGNEDB, SOURCEA, SOURCEB
);
    wire signed [18:0] a = {SIGNEDA && A17{% for bit in (0..18).rev() %}, A{{ bit }}{% endfor %}};
    wire signed [18:0] b = {SIGNEDB && B17{% for bit in (0..18).rev() %}, B{{ bit }}{% endfor %}};
    wire signed [35:0] product = a * b;
{%- for bit in 0..36 %}
    assign P{{ bit }} = product[{{ bit }}];
{%- endfor %}
endmodule
