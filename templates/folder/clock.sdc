# For synthesizing {{ top }} by itself. The period, in nanoseconds, is only a starting point.
# Every port is synchronous to aclk, the reset included, and no path needs an exception.
# {{ notice }}
create_clock -name aclk -period {{ period }} [get_ports aclk]

