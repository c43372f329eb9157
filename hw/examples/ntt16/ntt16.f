ntt16.v
ntt16_source.v
ntt16_sequencer.v
ntt16_memory.v
ntt16_butterflies.v
ntt16_write_back.v
ntt16_sink.v
ntt16_pacer.v
