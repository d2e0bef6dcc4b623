"""Stands for any code: solves u_t = u_xx on a circle by explicit differences, and prints its errors as a table."""
import math

END = 0.01


def largest_error(n):
    steps = n * n // 8
    ratio = END / steps * n * n
    u = [math.sin(2 * math.pi * i / n) for i in range(n)]
    for _ in range(steps):
        u = [u[i] + ratio * (u[i - 1] - 2 * u[i] + u[(i + 1) % n]) for i in range(n)]
    decay = math.exp(-4 * math.pi**2 * END)
    return max(abs(u[i] - decay * math.sin(2 * math.pi * i / n)) for i in range(n))


print("N,error")
for n in (16, 32, 64, 128):
    # Print every digit: a change that rounding hides cannot be caught.
    print(f"{n},{largest_error(n)!r}")
