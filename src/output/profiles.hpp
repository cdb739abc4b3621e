// The files of a channel's averages: profiles.csv, averages.csv and profile_spectra.h5.
#pragma once

#include <filesystem>

#include "mzles/channel_averages.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

void write_profiles(const std::filesystem::path& folder, const ChannelAverages& averages,
                    const Provenance& provenance);

}  // namespace mzles
