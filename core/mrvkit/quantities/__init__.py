"""Numbers with units, the arithmetic on them, and the graph that it leaves. They know nothing of projects."""
