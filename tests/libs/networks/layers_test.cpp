#include "networks/layers.hpp"

#include <gtest/gtest.h>

#include "numeric/blocks.hpp"
#include "numeric/parallel.hpp"

namespace sdcut::networks {
namespace {

using Floats = detail::Rows<float>;

Floats random_floats(Size rows, Size columns, int seed) {
  detail::Random random(seed);
  return detail::gaussian_block(rows, columns, random).cast<float>();
}

View view_of(Floats& values) { return {values.data(), values.rows(), values.cols()}; }
Floats values_of(const Tensor& tensor) {
  return Eigen::Map<const Floats>(tensor.data, tensor.rows, tensor.columns);
}
float tolerance() { return std::string_view(arithmetic()) == "bfloat16" ? 2e-2F : 1e-4F; }

TEST(Layers, AProductAgreesWithTheSolversKernels) {
  for (const auto& [rows, depth, width] :
       {std::array<Size, 3>{1, 1, 1}, {5, 147, 96}, {70, 33, 4}, {256, 64, 130}}) {
    Floats left = random_floats(rows, depth + 3, 1);
    Floats weights = random_floats(width, depth, 2);
    Floats bias = random_floats(1, width, 3);
    Floats out = random_floats(rows, width, 4);
    const Floats expected =
        (out + detail::times<float>(left.leftCols(depth), weights.transpose())).rowwise() + bias.row(0);
    Linear(view_of(weights), clone(view_of(bias)))(view_of(left).some_columns(0, depth), view_of(out),
                                                   Writing::add);
    EXPECT_LT((out - expected).norm(), tolerance() * expected.norm()) << rows;
  }
}

TEST(Layers, AttentionAgreesWithItsFormulaOnAnyThreads) {
  constexpr Size kHeads = 2;
  constexpr Size kWidth = 24;
  for (const auto& [asking, seen] : {std::pair<Size, Size>{3, 1}, {1100, 9}, {7, 49}, {300, 1300}}) {
    Floats queries = 2 * random_floats(asking, kHeads * kWidth, 1);
    Floats keys = random_floats(seen, kHeads * kWidth, 2);
    Floats values = random_floats(seen, kHeads * kWidth, 3);
    const Floats found = values_of(attend(view_of(queries), view_of(keys), view_of(values), kHeads));
    for (Size first = 0; first < kHeads * kWidth; first += kWidth) {
      Floats weights =
          detail::times<float>(queries.middleCols(first, kWidth), keys.middleCols(first, kWidth).transpose());
      for (float& weight : weights.reshaped()) weight = std::exp(weight / std::sqrt(float{kWidth}));
      for (auto row : weights.rowwise()) row /= row.sum();
      const Floats expected = detail::times<float>(weights, values.middleCols(first, kWidth));
      EXPECT_LT((found.middleCols(first, kWidth) - expected).norm(), tolerance() * expected.norm()) << seen;
    }
    const detail::ThreadScope serial(1);
    EXPECT_EQ(values_of(attend(view_of(queries), view_of(keys), view_of(values), kHeads)), found);
  }
}

TEST(Layers, GeluIsTheExactOne) {
  Floats values = Eigen::RowVectorXf::LinSpaced(4003, -200, 200)
                      .cwiseProduct(Eigen::RowVectorXf::LinSpaced(4003, -1, 1).cwiseAbs2());
  const Floats before = values;
  gelu(view_of(values));
  for (Size k = 0; k < values.size(); ++k)
    ASSERT_NEAR(values(k), before(k) * std::erfc(-before(k) / std::sqrt(2)) / 2, 4e-5) << before(k);
}

std::string safetensors(const std::string& header, std::size_t bytes) {
  const std::string padded = header + std::string(7 - (header.size() + 7) % 8, ' ');
  std::string file(8, 0);
  for (int k = 0; k < 4; ++k) file[k] = static_cast<char>(padded.size() >> (8 * k));
  return file + padded + std::string(bytes, 0);
}

std::string one_array(const std::string& type, const std::string& shape, const std::string& offsets) {
  return safetensors(
      R"({"a": {"dtype": ")" + type + R"(", "shape": )" + shape + R"(, "data_offsets": )" + offsets + "}}",
      24);
}

TEST(Checkpoint, ReadsAnArrayAndRefusesWhatIsWrongByName) {
  const std::string sound = one_array("F32", "[2, 3]", "[0, 24]");
  EXPECT_EQ(Checkpoint("w", sound).matrix("a", {2, 3}).columns, 3);
  for (const std::string& bytes :
       {std::string(), sound.substr(0, 20), sound.substr(0, sound.size() - 1), std::string(64, '\xff'),
        safetensors("[]", 0), safetensors("{}", 0), safetensors(R"({"a": 1})", 0),
        safetensors(std::string(100'000, '['), 0), one_array("F16", "[2, 3]", "[0, 24]"),
        one_array("F32", "[3, 2]", "[0, 24]"), one_array("F32", "[2, 3]", "[0, 20]"),
        one_array("F32", "[2, 3]", "[-8, 16]"), one_array("F32", "[2, 3]", "[24, 0]"),
        one_array("F32", "[2, 3]", "[0, 1e99]"), one_array("F32", "[2, 3]", "[18446744073709551592, 0]"),
        one_array("F32", "[2, 3]", "[0]")}) {
    try {
      static_cast<void>(Checkpoint("w", bytes).matrix("a", {2, 3}));
      ADD_FAILURE() << bytes.substr(0, 99);
    } catch (const std::invalid_argument& error) {
      EXPECT_TRUE(std::string_view(error.what()).starts_with("w: "));
    }
  }
}

}  // namespace
}  // namespace sdcut::networks
