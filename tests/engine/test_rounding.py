import random

from pingcha.engine.rounding import apportion


def test_the_odd_unit_goes_to_the_preferred_angle():
    assert apportion([1 / 3] * 3, [({0: 1, 1: 1, 2: 1}, 1)], [2, 0, 1]) == [0, 0, 1]


def test_but_not_if_that_takes_it_a_whole_unit_off():
    assert apportion([0.45, 0.45, -0.1], [({0: 1, 1: 1, 2: 1}, 1)], [2, 1, 0]) == [0, 1, 0]


def test_sums_that_share_values_all_hold():
    chance = random.Random(1)
    for _ in range(200):
        # A table whose rows and columns must both add up.
        size = chance.randint(2, 5)
        values = [chance.uniform(-9, 9) for _ in range(size * size)]
        truth = [chance.choice([int(v // 1), int(v // 1) + 1]) for v in values]
        lines = [range(i * size, (i + 1) * size) for i in range(size)] + [
            range(i, size * size, size) for i in range(size)
        ]
        sums = [(dict.fromkeys(line, 1), sum(truth[i] for i in line)) for line in lines]
        counts = apportion(values, sums, range(len(values)))
        assert all(sum(counts[i] for i in terms) == target for terms, target in sums)
        assert max(abs(count - value) for count, value in zip(counts, values, strict=True)) < 2


def test_a_huge_factor_leaves_the_values_plainly_rounded():
    for factor in (100, 10**9, 10**30):
        assert apportion([0.4, 0.4], [({0: factor, 1: 1}, 4 * factor // 10)], [0, 1]) == [0, 0]


def test_a_total_that_is_out_of_reach_moves_nothing():
    assert apportion([1.2, 2.7], [({0: 1, 1: 1}, 10**12)], [0, 1]) == [1, 3]
