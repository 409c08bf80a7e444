"""Writes a reading for each minute, and prints how many and their sum in Wh. Arguments: form, years, monthly."""

import sys
from datetime import datetime
from itertools import pairwise

import polars as pl

form, years, monthly = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
origin = datetime(2015, 1, 1)
starts = [datetime(2015 + month // 12, month % 12 + 1, 1) for month in range(0, 12 * years + 1, 1 if monthly else 12)]
minutes = [(start - origin).days * 1440 for start in starts]
minute, total = pl.col("minute"), 0
for first, last in pairwise(minutes):
    # A register has one more reading, at the period's end; the last uneven reading lasts as long as most do.
    closes = form in ("register", "uneven") and last == minutes[-1]
    frame = pl.select(minute=pl.int_range(first, last + closes))
    frame = frame.with_columns(wh=(10**7 + minute.hash() % (9 * 10**7)).cast(pl.Int64))
    late = (minute.hash(1) % 40).cast(pl.Int64) * (minute % minutes[-1] > 0) if form == "uneven" else 0
    time = pl.lit(origin) + pl.duration(minutes=minute, seconds=late)
    wh = total + pl.col("wh").cum_sum() - pl.col("wh") if form == "register" else pl.col("wh")
    kwh = (wh // 1000).cast(pl.String) + ("," if form == "quoted" else ".") + (wh % 1000).cast(pl.String).str.zfill(3)
    table = frame.select(time=time.dt.strftime("%d/%m/%Y %H:%M" if form == "quoted" else "%F %T"), kwh=kwh)
    style = {"separator": ";", "quote_style": "always"} if form == "quoted" else {}
    with open(f"{first:08}.csv" if monthly else "meter.csv", "ab") as file:
        table.write_csv(file, include_header=bool(monthly or not first), **style)
    total += frame["wh"].head(last - first).sum()
print(minutes[-1], total)
