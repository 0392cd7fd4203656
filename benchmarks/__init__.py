"""The benchmarks measure speed and help to choose constants. They may import all of timechroma."""
