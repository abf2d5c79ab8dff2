// Floats that are stored as integers times a power of ten, in vectors that each list exceptions.
#include <algorithm>

#include "core/base/byte_cursor.hpp"
#include "core/read/parquet/encodings.hpp"
#include "core/read/parquet/errors.hpp"
#include "simd/bits.hpp"

namespace nuniq::parquet {
namespace {

// The specification asks for these literals, each rounded once.
constexpr std::array kPowersOfTen{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8, 1e9,
                                  1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};
constexpr std::array kDoubleTenths{1e0,   1e-1,  1e-2,  1e-3,  1e-4,  1e-5,  1e-6,
                                   1e-7,  1e-8,  1e-9,  1e-10, 1e-11, 1e-12, 1e-13,
                                   1e-14, 1e-15, 1e-16, 1e-17, 1e-18};
constexpr std::array kFloatTenths{1e0F,  1e-1F, 1e-2F, 1e-3F, 1e-4F, 1e-5F,
                                  1e-6F, 1e-7F, 1e-8F, 1e-9F, 1e-10F};

template <class Real, class Integer, const auto& kTenths>
class Alp final : public Decoder {
 public:
  explicit Alp(std::string_view bytes) : in_(bytes) {
    if (in_.little_endian<uint16_t>() != 0)
      throw Unsupported("its encoding is an unknown mode of ALP");
    const uint8_t log_size = in_.byte();
    require(log_size >= 3 && log_size <= 15, "a vector has an impossible size");
    vector_size_ = size_t{1} << log_size;
    left_ = in_.little_endian<uint32_t>();
    begin_ = in_.rest().data();
    offsets_ = ByteCursor(in_.take(4 * ((left_ + vector_size_ - 1) / vector_size_)));
  }

  void read(Column& column, Decoded& /*scratch*/) override {
    values_.erase(values_.begin(), values_.begin() + std::exchange(given_, column.size));
    while (values_.size() < column.size) read_vector();
    column.data = values_.data();
    column.stride = column.width = sizeof(Real);
  }

 private:
  void read_vector() {
    require(offsets_.little_endian<uint32_t>() == in_.rest().data() - begin_,
            "a vector is not at its offset");
    const size_t size = std::min(left_, vector_size_);
    left_ -= size;
    const uint8_t exponent = in_.byte();
    const uint8_t factor = in_.byte();
    const auto exceptions = in_.little_endian<uint16_t>();
    const auto least = static_cast<uint64_t>(in_.little_endian<Integer>());
    const size_t width = in_.byte();
    require(exponent < kTenths.size() && factor <= exponent && width <= 8 * sizeof(Integer),
            "a vector has an impossible exponent or width");
    const char* packed = in_.take((size * width + 7) / 8).data();
    const size_t first = values_.size();
    for (size_t i = 0; i < size; ++i) {
      const auto whole = static_cast<Integer>(least + simd::bits_at(packed, i * width, width));
      values_.push_back(static_cast<Real>(whole) * static_cast<Real>(kPowersOfTen[factor]) *
                        kTenths[exponent]);
    }
    for (ByteCursor indices(in_.take(2 * exceptions)); !indices.rest().empty();) {
      const auto index = indices.little_endian<uint16_t>();
      require(index < size, "an exception lies outside its vector");
      values_[first + index] = in_.little_endian<Real>();
    }
  }

  ByteCursor in_;
  ByteCursor offsets_;
  const char* begin_;
  size_t vector_size_;
  size_t left_;
  std::vector<Real> values_;
  size_t given_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> make_alp_decoder(size_t width, std::string_view bytes) {
  if (width == 4) return std::make_unique<Alp<float, int32_t, kFloatTenths>>(bytes);
  return std::make_unique<Alp<double, int64_t, kDoubleTenths>>(bytes);
}

}  // namespace nuniq::parquet
