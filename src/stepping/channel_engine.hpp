// The engine of a channel, which also hands over the mean flow and the running sums.
#pragma once

#include "src/stepping/channel_stepper.hpp"
#include "src/stepping/device_engine.hpp"

namespace mzles {

template <class Backend>
class ChannelEngine final : public DeviceEngine<ChannelStepper<Backend>> {
  using Base = DeviceEngine<ChannelStepper<Backend>>;

 public:
  ChannelEngine(const EngineSpec& spec, const DeviceChoice& choice)
      : Base(spec, choice),
        mean_size_(this->stepper().means().size() / spec.members),
        mean_flows_(this->device(), this->stepper().mean_flows(), spec.members),
        means_(this->device(), this->stepper().means(), spec.members * mean_size_),
        moments_(this->device(), this->stepper().moments()) {}

  void start_measuring() override {
    Base::start_measuring();
    mean_flows_.start_download();
  }

  Measurement finish_measuring(Index member) override {
    Measurement measurement = Base::finish_measuring(member);
    measurement.mean_flow = mean_flows_.finish_download()[member];
    return measurement;
  }

  void upload_sums(Index member, const RunningSums& sums) override {
    moments_.upload(member, sums.moments);
    means_.upload_part(member * mean_size_, mean_size_,
                       [&](double* to) { std::copy_n(sums.means.data(), mean_size_, to); });
  }

  void start_sums_download() override {
    moments_.start_download();
    means_.start_download();
  }

  RunningSums finish_sums_download(Index member) override {
    const double* means = means_.finish_download() + member * mean_size_;
    return {moments_.finish_download(member), {means, means + mean_size_}};
  }

 private:
  Index mean_size_;
  typename Backend::template Transfer<MeanFlow> mean_flows_;
  typename Backend::template Transfer<double> means_;
  typename Backend::FieldTransfer moments_;
};

}  // namespace mzles
