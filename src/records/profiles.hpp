// The contents of a channel's profiles.csv, averages.csv and profile_spectra.h5.
#pragma once

#include "mzles/channel_averages.hpp"
#include "src/io/csv.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

std::vector<CsvRow> profile_rows(const ChannelAverages& averages);
CsvRow averages_row(const ChannelAverages& averages);
Arrays profile_spectra(const ChannelAverages& averages);

/// Adds the cells NAME and NAME_error.
void add_estimate(CsvRow& row, const std::string& name, const Estimate& estimate);

}  // namespace mzles
