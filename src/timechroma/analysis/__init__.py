"""From samples to an image, its maxima and its patches. Both products begin here.

It may import `audio`.
"""
