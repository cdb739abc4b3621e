// All that mzles asks of MPI.
//
// No call blocks. A rank that fails sends each other one a notice, which they look for while they
// wait. All then meet on a communicator of their own, so that one speaks and none hangs.
#include <mpi.h>
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <thread>

#include "src/cli/ranks.hpp"
#include "src/io/stopwatch.hpp"

namespace mzles::cli {
namespace {

using Requests = std::vector<MPI_Request>;

/// MPI counts in int, so anything longer goes in parts.
constexpr std::size_t most_bytes_at_once = 1 << 30;

/// MPI's own answer is not to be trusted: Open MPI 4 tells only how it was built.
bool is_cuda_aware() {
  const char* stated = std::getenv("MZLES_GPU_AWARE_MPI");
  return stated != nullptr && std::string_view(stated) == "1";
}

Place place_in(MPI_Comm ranks) {
  Place place;
  MPI_Comm_rank(ranks, &place.rank);
  MPI_Comm_size(ranks, &place.count);
  return place;
}

bool are_done(Requests& requests) {
  int done = 0;
  MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
  return done != 0;
}

/// Spinning would take a core from a rank that is still at work.
void sleep_until_done(Requests requests) {
  while (!are_done(requests)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

/// Calls visit(first, bytes) for each part.
template <class Visit>
void in_parts(void* data, std::size_t bytes, const Visit& visit) {
  for (std::size_t done = 0; done < bytes; done += most_bytes_at_once) {
    visit(static_cast<char*>(data) + done,
          static_cast<int>(std::min(bytes - done, most_bytes_at_once)));
  }
}

class MpiLink final : public RankLink {
 public:
  MpiLink() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_dup(MPI_COMM_WORLD, &endings_);
    MPI_Comm host = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    world_ = place_in(MPI_COMM_WORLD);
    on_host_ = place_in(host);
    MPI_Comm_free(&host);
  }
  MpiLink(const MpiLink&) = delete;
  MpiLink& operator=(const MpiLink&) = delete;
  ~MpiLink() override { MPI_Finalize(); }

  Place world() const override { return world_; }
  Place on_host() const override { return on_host_; }
  int ranks_on_this_host() const override { return on_host_.count; }
  bool reaches_gpu_memory() const override { return is_cuda_aware_; }

  Ticket start(Messages sent, Messages received) override {
    Requests& requests = under_way_[++last_ticket_];
    for (const Message& message : sent) {
      in_parts(message.data, message.bytes, [&](char* part, int bytes) {
        MPI_Isend(part, bytes, MPI_BYTE, message.peer, 0, MPI_COMM_WORLD, &requests.emplace_back());
      });
    }
    for (const Message& message : received) {
      in_parts(message.data, message.bytes, [&](char* part, int bytes) {
        MPI_Irecv(part, bytes, MPI_BYTE, message.peer, 0, MPI_COMM_WORLD, &requests.emplace_back());
      });
    }
    return last_ticket_;
  }

  void finish(Ticket ticket) override { wait(std::move(under_way_.extract(ticket).mapped())); }

  /// MPI does not promise that an all-reduce gives every rank the same bits.
  void combine(std::span<double> values, Total total) override {
    in_parts(values.data(), values.size_bytes(), [&](char* part, int bytes) {
      const int count = bytes / int{sizeof(double)};
      Requests request(1);
      MPI_Ireduce(world_.rank == 0 ? MPI_IN_PLACE : part, world_.rank == 0 ? part : nullptr, count,
                  MPI_DOUBLE, total == Total::sum ? MPI_SUM : MPI_MAX, 0, MPI_COMM_WORLD,
                  request.data());
      wait(request);
      MPI_Ibcast(part, count, MPI_DOUBLE, 0, MPI_COMM_WORLD, request.data());
      wait(request);
    });
  }

  int end_apart(int status) override {
    Requests request(1);
    MPI_Iallreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, endings_, request.data());
    sleep_until_done(request);
    return status;
  }

  int end_together(const Ending& own) override { return meet(own, !under_way_.empty()); }

 private:
  struct Report {
    int status;
    int has_problem;
    int is_stuck;
  };

  /// After a notice it waits a little longer: this rank may be about to meet the same problem, and
  /// can then end in the usual way.
  void wait(Requests requests) {
    constexpr double seconds_of_spinning = 1e-4;
    constexpr double seconds_of_yielding = 2;
    constexpr double seconds_of_grace = 0.5;
    const Stopwatch waited;
    std::optional<Stopwatch> warned;
    while (!are_done(requests)) {
      if (waited.seconds() < seconds_of_spinning) {
        continue;
      }
      if (!warned && has_notice()) {
        warned.emplace();
      }
      if (warned && warned->seconds() > seconds_of_grace) {
        meet({}, true);
      }
      if (waited.seconds() < seconds_of_yielding) {
        std::this_thread::yield();
      } else {
        std::this_thread::sleep_for(std::chrono::microseconds(100));
      }
    }
  }

  bool has_notice() const {
    int is_there = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, endings_, &is_there, MPI_STATUS_IGNORE);
    return is_there != 0;
  }

  /// A rank that is stuck has messages under way that will never be answered. It can neither free
  /// their memory nor end MPI, so then all leave at once.
  int meet(Ending own, bool is_stuck) {
    Requests notices;
    for (int rank = 0; rank < world_.count && !own.problem.empty(); ++rank) {
      MPI_Isend(nullptr, 0, MPI_BYTE, rank, 0, endings_, &notices.emplace_back());
    }
    std::vector<Report> reports(world_.count);
    reports[world_.rank] = {own.status, own.problem.empty() ? 0 : 1, is_stuck ? 1 : 0};
    Requests request(1);
    MPI_Iallgather(MPI_IN_PLACE, 0, MPI_INT, reports.data(), 3, MPI_INT, endings_, request.data());
    sleep_until_done(request);
    for (int rank = 0; rank < world_.count; ++rank) {
      if (reports[rank].has_problem != 0) {
        MPI_Irecv(nullptr, 0, MPI_BYTE, rank, 0, endings_, &notices.emplace_back());
      }
    }
    sleep_until_done(notices);

    const auto first = std::ranges::find(reports, 1, &Report::has_problem);
    if (first - reports.begin() == world_.rank) {
      report({own.status, world_.rank == 0 ? own.problem
                                           : fmt::format("rank {}: {}", world_.rank, own.problem)});
    }
    const int status = end_apart(first != reports.end() ? first->status : own.status);
    if (std::ranges::count(reports, 1, &Report::is_stuck) > 0) {
      std::_Exit(status);
    }
    return status;
  }

  MPI_Comm endings_ = MPI_COMM_NULL;
  bool is_cuda_aware_ = is_cuda_aware();
  Place world_;
  Place on_host_;
  Ticket last_ticket_ = 0;
  std::map<Ticket, Requests> under_way_;
};

}  // namespace

bool has_mpi() {
  return true;
}

std::unique_ptr<RankLink> join_by_mpi() {
  return std::make_unique<MpiLink>();
}

}  // namespace mzles::cli
