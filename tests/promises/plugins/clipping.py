from timechroma import attack


@attack(limits=(0, 1))
def clipping(samples, level, random):
    return samples.clip(-level, level)
