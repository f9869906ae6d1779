// A number held as the sum of two doubles (Dekker, 1971), for long sums that must lose next to nothing. It
// does the job of long double, whose width differs between processors: Apple's is a plain double.
#pragma once

#include <cmath>

namespace sdcut::detail {

/// A sum of n doubles is within (n epsilon)^2 of their magnitudes' sum (Ogita, Rump and Oishi, 2005, Sum2).
/// Whole numbers add exactly while n times that sum is under 2^105.
class DoubleDouble {
 public:
  DoubleDouble(double value = 0) : high_(value) {}

  /// The nearest double, and so of the right sign.
  explicit operator double() const { return std::isfinite(high_) ? high_ + low_ : high_; }

  /// Knuth's two-sum finds what the addition rounds away.
  DoubleDouble& operator+=(double value) {
    const double sum = high_ + value;
    const double taken = sum - high_;
    low_ += (high_ - (sum - taken)) + (value - taken);
    high_ = sum;
    return *this;
  }
  DoubleDouble& operator+=(const DoubleDouble& other) {
    low_ += other.low_;
    return *this += other.high_;
  }
  DoubleDouble& operator-=(double value) { return *this += -value; }
  DoubleDouble& operator-=(const DoubleDouble& other) { return *this += -other; }

  friend DoubleDouble operator-(const DoubleDouble& a) { return {-a.high_, -a.low_}; }
  friend DoubleDouble operator+(DoubleDouble a, const DoubleDouble& b) { return a += b; }
  friend DoubleDouble operator-(DoubleDouble a, const DoubleDouble& b) { return a -= b; }
  friend DoubleDouble operator*(const DoubleDouble& a, const DoubleDouble& b) {
    const double product = a.high_ * b.high_;
    const double crossed = a.high_ * b.low_ + a.low_ * b.high_ + a.low_ * b.low_;
    return {product, std::fma(a.high_, b.high_, -product) + crossed};
  }
  friend DoubleDouble abs(const DoubleDouble& a) { return static_cast<double>(a) < 0 ? -a : a; }

 private:
  DoubleDouble(double high, double low) : high_(high), low_(low) {}

  double high_;
  double low_ = 0;
};

}  // namespace sdcut::detail
