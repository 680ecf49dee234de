// The inner loop of search_schedules.py: a beam search over two-qubit Clifford gates that brings
// each Pauli string onto one node in turn, and at last all the goal strings at once.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <unordered_set>
#include <vector>

namespace {

using Rows = unsigned __int128;  // one bit for each string
constexpr int MAX_ROWS = 128, MAX_NODES = 17;

int lowest(Rows rows) {
  return uint64_t(rows) ? __builtin_ctzll(rows) : 64 + __builtin_ctzll(rows >> 64);
}
int count(Rows rows) { return __builtin_popcountll(rows) + __builtin_popcountll(rows >> 64); }

uint64_t mix(Rows rows) {
  uint64_t h = uint64_t(rows) * 0x9E3779B97F4A7C15 ^ (uint64_t(rows >> 64) + 1) * 0xC2B2AE3D27D4EB4F;
  h = (h ^ h >> 31) * 0xD6E8FEB86659FD93;
  return h ^ h >> 32;
}

// Letters are 0 for Z, 1 for X and 2 for Y.
struct Node {
  Rows x, z;
  Rows support() const { return x | z; }
  Rows against(int letter) const { return letter == 0 ? x : letter == 1 ? z : x ^ z; }
  Rows holding(int letter) const { return support() & ~against(letter); }
  void multiply(Rows rows, int letter) {
    if (letter != 0) x ^= rows;
    if (letter != 1) z ^= rows;
  }
};

struct State {
  Node nodes[MAX_NODES];
  Rows pending;
  uint8_t depth[MAX_NODES];
};

struct Candidate {
  float score;
  int parent;
  uint8_t edge, letters;
  bool operator<(const Candidate& other) const {
    if (score != other.score) return score < other.score;
    if (parent != other.parent) return parent < other.parent;
    return edge * 9 + letters < other.edge * 9 + other.letters;
  }
};

struct Search {
  int nodes, rotations;
  Rows goals = 0, earlier[MAX_ROWS] = {};
  uint32_t home[MAX_ROWS] = {};  // the node on which a goal must end, as a mask, or 0 for any
  std::vector<std::pair<int, int>> edges;
  std::vector<float> effort;  // to bring a string with this support onto one node
  float fading, goal_weight, late_goal_weight, depth_weight;

  // The strings on at least two nodes, and on at least three.
  std::pair<Rows, Rows> spread(const State& state) const {
    Rows one = 0, two = 0, three = 0;
    for (int u = 0; u < nodes; u++) {
      Rows here = state.nodes[u].support();
      three |= two & here, two |= one & here, one |= here;
    }
    return {two, three};
  }

  bool finished(const State& state) const {
    if (state.pending || spread(state).first & goals) return false;
    for (int u = 0; u < nodes; u++)
      if (home[lowest(state.nodes[u].support() & goals)] & ~(1 << u)) return false;
    return true;
  }

  void rotate_what_is_local(State& state) const {
    for (Rows rows = state.pending & ~spread(state).first; rows; rows &= rows - 1)
      if (int row = lowest(rows); !(earlier[row] & state.pending)) state.pending ^= Rows(1) << row;
  }

  void apply(State& state, const Candidate& move) const {
    auto [u, v] = edges[move.edge];
    int p = move.letters / 3, q = move.letters % 3;
    Rows from_u = state.nodes[u].against(p), from_v = state.nodes[v].against(q);
    state.nodes[u].multiply(from_v, p), state.nodes[v].multiply(from_u, q);
    state.depth[u] = state.depth[v] = std::max(state.depth[u], state.depth[v]) + 1;
    rotate_what_is_local(state);
  }

  // Equal for states that differ only by one-qubit gates.
  uint64_t hash(const State& state) const {
    uint64_t h = mix(state.pending);
    for (int u = 0; u < nodes; u++) {
      const Node& node = state.nodes[u];
      h = h * 0x100000001B3 + mix(node.x) + mix(node.z) + mix(node.x ^ node.z);
    }
    return h;
  }

  float cost(int row, uint32_t support) const { return effort[support | home[row]]; }

  // A state scores 1 for each pending rotation, plus the weighted effort of every live string.
  template <class Offer>
  void expand(const State& state, Offer offer) const {
    uint32_t support[MAX_ROWS] = {};
    float weight[MAX_ROWS], now[MAX_ROWS];
    Rows live = state.pending | goals, nearly = 0, wide = spread(state).second;
    for (int u = 0; u < nodes; u++)
      for (Rows rows = state.nodes[u].support() & live; rows; rows &= rows - 1)
        support[lowest(rows)] |= 1 << u;
    float score = count(state.pending);
    float goal = goal_weight + late_goal_weight / (1 + 0.3f * score);
    for (Rows rows = live; rows; rows &= rows - 1) {
      int row = lowest(rows), waits = count(earlier[row] & state.pending);
      weight[row] = row < rotations ? 1 / (1 + fading * waits) : goal;
      score += weight[row] * (now[row] = cost(row, support[row]));
      if (row < rotations && !waits) nearly |= Rows(1) << row & ~wide;
    }
    auto toggled = [&](Rows rows, int node) {
      float change = 0;
      for (; rows; rows &= rows - 1) {
        int row = lowest(rows);
        change += weight[row] * (cost(row, support[row] ^ 1 << node) - now[row]);
      }
      return change;
    };
    int depth = *std::max_element(state.depth, state.depth + nodes);
    for (int edge = 0; edge < int(edges.size()); edge++) {
      int ends[2] = {edges[edge].first, edges[edge].second};
      // change[side][p][q]: from the strings with letter p on this side, if the other gets q.
      float change[2][3][3];
      for (int side = 0; side < 2; side++) {
        const Node &here = state.nodes[ends[side]], &there = state.nodes[ends[!side]];
        for (int p = 0; p < 3; p++) {
          Rows rows = here.holding(p) & live;
          float grown = toggled(rows & ~there.support(), ends[!side]);
          for (int q = 0; q < 3; q++) {
            Rows shrunk = rows & there.holding(q);
            change[side][p][q] = grown + toggled(shrunk, ends[!side]) - count(shrunk & nearly);
          }
        }
      }
      int later = std::max({depth, state.depth[ends[0]] + 1, state.depth[ends[1]] + 1});
      for (int p = 0; p < 3; p++)
        for (int q = 0; q < 3; q++)
          offer(score + depth_weight * later + change[0][(p + 1) % 3][q] +
                    change[0][(p + 2) % 3][q] + change[1][(q + 1) % 3][p] + change[1][(q + 2) % 3][p],
                edge, 3 * p + q);
    }
  }
};

}  // namespace

// Writes moves as (edge, letters) and returns their number, or -1 if there are more than `limit`.
// `strings` holds x and z masks, first of the rotations and then of the goals. For each
// node u in the mask `pinned`, goals 2u and 2u + 1 must end on it.
extern "C" int search(int nodes, int edge_count, const int* edges, const uint8_t* gates_to_gather,
                      int rows, int rotations, const int* strings, const int* depths,
                      const double* weights, int pinned, int beam, int limit, int* moves) {
  Search s{nodes, rotations};
  for (int i = 0; i < edge_count; i++) s.edges.push_back({edges[2 * i], edges[2 * i + 1]});
  float by_gates[256];
  for (int i = 0; i < 256; i++) by_gates[i] = weights[0] * std::pow(i, weights[1]);
  for (int mask = 0; mask < 1 << nodes; mask++) s.effort.push_back(by_gates[gates_to_gather[mask]]);
  s.fading = weights[2], s.goal_weight = weights[3];
  s.late_goal_weight = weights[4], s.depth_weight = weights[5];

  State first{};
  for (int i = 0; i < rows; i++) {
    int x = strings[2 * i], z = strings[2 * i + 1];
    (i < rotations ? first.pending : s.goals) |= Rows(1) << i;
    if (i >= rotations) s.home[i] = pinned & 1 << (i - rotations) / 2;
    for (int u = 0; u < nodes; u++) {
      first.nodes[u].x |= Rows(x >> u & 1) << i, first.nodes[u].z |= Rows(z >> u & 1) << i;
      first.depth[u] = depths[u];
    }
    for (int j = 0; j < i && i < rotations; j++)
      if (__builtin_parity((x & strings[2 * j + 1]) ^ (z & strings[2 * j])))
        s.earlier[i] |= Rows(1) << j | s.earlier[j];
  }
  s.rotate_what_is_local(first);

  std::vector<State> states{first}, next;
  std::vector<std::vector<Candidate>> history;
  std::vector<Candidate> candidates;
  std::unordered_set<uint64_t> seen;
  for (int step = 0; step <= limit; step++) {
    candidates.clear();
    float bar = INFINITY;
    for (int i = 0; i < int(states.size()); i++) {
      if (s.finished(states[i])) {
        for (int at = step - 1; at >= 0; i = history[at--][i].parent)
          moves[2 * at] = history[at][i].edge, moves[2 * at + 1] = history[at][i].letters;
        return step;
      }
      s.expand(states[i], [&](float score, int edge, int letters) {
        if (score >= bar) return;
        candidates.push_back({score, i, uint8_t(edge), uint8_t(letters)});
        if (int(candidates.size()) < 8 * beam) return;
        std::nth_element(candidates.begin(), candidates.begin() + 4 * beam, candidates.end());
        bar = candidates[4 * beam].score;
        candidates.resize(4 * beam);
      });
    }
    std::sort(candidates.begin(), candidates.end());
    history.emplace_back(), next.clear();
    for (const Candidate& move : candidates) {
      State state = states[move.parent];
      s.apply(state, move);
      if (!seen.insert(s.hash(state)).second) continue;
      next.push_back(state), history.back().push_back(move);
      if (int(next.size()) == beam) break;
    }
    states.swap(next);
  }
  return -1;
}
