"""ACM0012 version 05.0, draft of 3 November 2014: waste energy recovery. The hooks are in `methodology`."""
