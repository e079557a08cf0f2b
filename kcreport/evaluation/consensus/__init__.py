"""The numerics of the consensus methods: functions of arrays, which know nothing of comparisons or settings.

They expect values about a nearby origin, in a unit of the order of the uncertainties.
"""
