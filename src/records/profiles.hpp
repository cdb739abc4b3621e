// The files of a channel's averages: profiles.csv, averages.csv and profile_spectra.h5.
#pragma once

#include <filesystem>

#include "mzles/channel_averages.hpp"
#include "src/io/csv.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

std::vector<CsvRow> profile_rows(const ChannelAverages& averages);
CsvRow averages_row(const ChannelAverages& averages);
Arrays profile_spectra(const ChannelAverages& averages);

void write_profiles(const std::filesystem::path& folder, const ChannelAverages& averages,
                    const Provenance& provenance);

}  // namespace mzles
