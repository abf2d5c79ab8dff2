// From a point estimate and its error to an interval.
#pragma once

#include <nuniq/estimate.hpp>

namespace nuniq::estimate {

/// The z for which a normal variable lies within z standard deviations with this probability.
double z_for(double confidence);

Estimate exactly(double count);

/// A full sketch, of which only a lower bound is known.
Estimate saturated(double lower);

/// For an estimate whose logarithm is about normal. The bounds are whole, and not below `at_least`.
Estimate with_relative_error(double value, double error, double confidence, double at_least = 0);

/// For a count of `observed` occupied cells plus the keys that are thought to have collided.
Estimate with_collisions(double observed, double value, double variance, double confidence);

/// `value` with the interval of a sounder estimate of the same count, widened to hold it.
Estimate with_interval_of(double value, const Estimate& sound);

/// Brings all three numbers within bounds that are known for certain.
Estimate within(Estimate estimate, double least, double most);

/// The x in [low, high] at which a rising function crosses zero, by bisection.
template <class Function>
double find_root(double low, double high, const Function& function) {
  for (int step = 0; step < 60; ++step) {
    const double middle = (low + high) / 2;
    (function(middle) < 0 ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace nuniq::estimate
