// Means over batches of time, and the standard errors that follow from them.
#pragma once

#include <vector>

#include "mzles/channel_averages.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

/// Of the mean of a series of batch means, each with its length as its weight. Neighbours that are
/// correlated count for less, as in a first-order autoregressive process.
double standard_error(const std::vector<double>& means, const std::vector<double>& weights);

/// That mean, with its error.
Estimate estimate_of(const std::vector<double>& means, const std::vector<double>& weights);

/// Batches that follow one another up to the time `end`.
struct TimeBatches {
  double end = 0;
  std::vector<double> durations = {};
  Arrays means = {};  // each has a first axis of batches

  double duration() const;

  /// Each batch's mean of one entry of an array.
  std::vector<double> of(const std::string& name, Index entry = 0) const;

  /// Adds the next batch's values to an array.
  void append(const std::string& name, const Array& values);

  /// The means, with `start` and `duration`.
  Arrays with_times() const;
};

}  // namespace mzles
