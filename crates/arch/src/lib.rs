//! The architectures that fold an fftsmith network onto a netlist.
