/* fmt 9 calls this when it formats a number, and nothing else in our libraries needs libm. */
__attribute__((visibility("hidden"))) double ceil(double value) {
  if (!(value > -0x1p52 && value < 0x1p52)) return value;
  const double whole = (double)(long long)value;
  return whole < value ? whole + 1 : whole;
}
