#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/column/batch.hpp"

namespace nuniq {

/// For each result, the hashes of one unit, in order.
using OrderedHashes = std::vector<std::vector<uint64_t>>;

/// Reports a row of the batch as malformed.
using RejectRow = std::function<void(size_t row, std::string_view reason)>;

/// Where the pipeline's batches go.
class Sink {
 public:
  Sink() = default;
  Sink(const Sink&) = delete;
  Sink& operator=(const Sink&) = delete;
  virtual ~Sink() = default;

  /// Called from many threads at once, in no order. What must be seen in order goes in `ordered`.
  virtual void consume(const Batch& batch, OrderedHashes& ordered, const RejectRow& reject) = 0;

  /// Called for each unit of an input in turn.
  virtual void commit(OrderedHashes& /*ordered*/) {}

  /// The text in a batch. The default keeps that and its offsets near the core.
  virtual size_t batch_bytes() const { return size_t{32} << 10; }

  /// The threads for whose scratch there is memory.
  virtual size_t most_threads() const { return SIZE_MAX; }
};

}  // namespace nuniq
