"""The counted kernel, for large complete graphs. It keeps only the number of agents in each state.

It advances them exactly, by about √N interactions at a time, with the multibatch method of Berenbrink, Hammer, Kaaser,
Meyer, Penschuck and Tran, "Simulating population protocols in sub-constant time per interaction". Interactions between
agents not yet *seen* in a batch commute, so they are postponed, and settled together by hypergeometric sampling. One
that involves a seen agent is played at once, after settling that agent's postponed interaction, if it has one.
"""
