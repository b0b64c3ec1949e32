"""The lemmas of "Set Covering with Ordered Replacement", one function each.

The authors are Eisenbrand, Kakimura, Rothvoß and Sanità. docs/theory.md maps results to code.
"""
