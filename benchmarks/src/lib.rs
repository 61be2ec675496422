//! Generates, runs and plots benchmarks for pasp and its peers
