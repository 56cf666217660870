"""CMA-ES with Hansen's defaults. Equation numbers are from his tutorial (arXiv:1604.00772).

C is factored as A Aᵀ by Cholesky's method, which is far cheaper than an eigendecomposition and
serves as well (Krause, Arbonès and Igel, 2016). A is renewed only after a batch of generations.
So one matrix product samples a whole batch, and one adds all its updates to C.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from malsbench.numerics.arrays import (
    Floats,
    Integers,
    Record,
    aligned,
    clip,
    copy,
    dot,
    insert_sorted,
    record,
    record_type,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream, fill_normal
from malsbench.problem.counting import CountedProblem, evaluate

_MIN_SIGMA, _MAX_SIGMA = 1e-290, 1e290
_STATE = record_type(
    sigma=np.float64,
    generation=np.int64,
    sampled=np.int64,  # rows of the batch that have been evaluated
    stalls=np.int64,  # generations of the batch in which p_c stalled (h_σ = 0)
)


class Rates(NamedTuple):
    """The learning rates and weights of CMA-ES."""

    weights: Floats
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float
    expected_norm: float  # E‖N(0, I)‖
    stall_length: float  # of p_σ, over the expected norm, from which p_c stalls
    longest_step: float  # of A⁻¹⟨y⟩, where samples were clipped
    most_growth: float  # of ln σ in a generation
    batch_generations: int  # between two factorisations of C


class Distribution(NamedTuple):
    """A sample is mean + σ · scale ∘ (A z)."""

    state: Record
    mean: Floats
    scale: Floats
    factor: Floats  # A, lower triangular
    sigma_path: Floats
    covariance_path: Floats


class Batch(NamedTuple):
    normals: Floats  # z, a row per sample
    steps: Floats  # y = A z
    values: Floats  # a row per generation
    updates: Floats  # rows whose outer products C gains
    order: Integers
    trial: Floats
    work: Floats  # three rows


def default_offspring(dim: int) -> int:
    """Hansen's number of samples in a generation."""
    return 4 + int(3 * math.log(dim))  # Eq. 48


def default_rates(dim: int, offspring: int) -> Rates:
    """Table 1 of the tutorial, without negative weights."""
    weights = math.log((offspring + 1) / 2) - np.log(np.arange(1, offspring // 2 + 1))
    weights /= weights.sum()
    mu_eff = 1 / float(weights @ weights)
    c_sigma = (mu_eff + 2) / (dim + mu_eff + 5)
    c_1 = 2 / ((dim + 1.3) ** 2 + mu_eff)
    c_mu = min(1 - c_1, 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((dim + 2) ** 2 + mu_eff))
    return Rates(
        weights=weights,
        mu_eff=mu_eff,
        c_sigma=c_sigma,
        d_sigma=1 + 2 * max(0.0, math.sqrt((mu_eff - 1) / (dim + 1)) - 1) + c_sigma,
        c_c=(4 + mu_eff / dim) / (dim + 4 + 2 * mu_eff / dim),
        c_1=c_1,
        c_mu=c_mu,
        expected_norm=math.sqrt(dim) * (1 - 1 / (4 * dim) + 1 / (21 * dim**2)),
        stall_length=1.4 + 2 / (dim + 1),
        longest_step=(math.sqrt(dim) + 2 * dim / (dim + 2)) / math.sqrt(mu_eff),  # Hansen, 2011
        most_growth=1.0,
        batch_generations=math.ceil(0.5 / (dim * (c_1 + c_mu))),  # C learns 1 / (2D) of itself
    )


def state_bytes(dim: int, offspring: int) -> int:
    rows = offspring * default_rates(dim, offspring).batch_generations
    return 8 * dim * (2 * dim + 3 * rows)


def sample_cost(dim: int) -> float:
    """Roughly the nanoseconds that CMA-ES adds to an evaluation."""
    return 15.0 * dim + dim * dim / 30


class Cma:
    """One run of CMA-ES, as a `Chain`. `deviations` are the first standard deviations."""

    def __init__(
        self, mean: Floats, deviations: Floats, offspring: int, rates: Rates | None = None
    ) -> None:
        """Start with no correlations, and with the given deviation in each variable."""
        dim, sigma = len(mean), clip_sigma(float(deviations.max()))
        self.rates = rates or default_rates(dim, offspring)
        generations = self.rates.batch_generations
        self.covariance: Floats | None = None  # None is the identity; else the lower triangle
        self.distribution = Distribution(
            state=record(_STATE, sigma=sigma),
            mean=mean.copy(),
            scale=np.maximum(deviations / sigma, _MIN_SIGMA),
            factor=np.empty((0, 0)),  # the identity too: most chains end before they need more
            sigma_path=np.zeros(dim),
            covariance_path=np.zeros(dim),
        )
        self.batch = Batch(
            normals=aligned(generations * offspring, dim),
            steps=aligned(generations * offspring, dim),
            values=np.empty((generations, offspring)),
            updates=aligned(generations * (offspring // 2 + 1), dim),
            order=np.empty(offspring, np.int64),
            trial=aligned(dim),
            work=aligned(3, dim),
        )
        self._sampled = False

    @property
    def batch_size(self) -> int:
        return self.batch.values.size

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        state = self.distribution.state
        while evals and not problem.finished:
            if not self._sampled:
                self._sample(stream)
            now = min(evals, self.batch_size - int(state["sampled"]))
            value = _advance(self.distribution, self.batch, self.rates, problem, point, value, now)
            evals -= now
            if state["sampled"] == self.batch_size:
                self._learn()
        return value

    def inherit_shape(self, other: "Cma") -> None:
        """Start from the shape that another run has learnt. Its widest variable gets our σ."""
        if other.covariance is not None:
            self.covariance = other.covariance / other.covariance.diagonal().max()
            self.distribution = self.distribution._replace(factor=aligned(*self.covariance.shape))
            self._factorise(self.covariance)

    def _sample(self, stream: Stream) -> None:
        normals, steps = self.batch.normals, self.batch.steps
        fill_normal(stream, normals.reshape(-1))
        steps[:] = normals
        if self.covariance is not None:
            # BLAS sees our rows as columns, so our lower triangles are its upper ones.
            blas.dtrmm(1.0, self.distribution.factor.T, steps.T, trans_a=True, overwrite_b=True)
        self._sampled = True

    def _learn(self) -> None:
        """Eq. 47 for the whole batch."""
        rates, state, dim = self.rates, self.distribution.state, len(self.distribution.mean)
        if self.covariance is None:
            self.covariance = np.eye(dim)
            self.distribution = self.distribution._replace(factor=aligned(dim, dim))
        kept, stalls = 1 - rates.c_1 - rates.c_mu, int(state["stalls"])
        kept_in_stall = kept + rates.c_1 * rates.c_c * (2 - rates.c_c)
        decay = kept ** (len(self.batch.values) - stalls) * kept_in_stall**stalls
        blas.dsyrk(1.0, self.batch.updates.T, decay, self.covariance.T, overwrite_c=True)
        self._factorise(self.covariance)
        state["sampled"] = state["stalls"] = 0
        self._sampled = False

    def _factorise(self, covariance: Floats) -> None:
        """Rounding can leave an ill-conditioned C indefinite. A growing ridge mends that."""
        factor, size = self.distribution.factor, float(covariance.diagonal().max())
        if not 1e-100 < size < 1e100:  # C has collapsed, or is drifting out of range against σ
            covariance[:] = np.eye(len(covariance))
            self.distribution.covariance_path[:] = 0.0
            state = self.distribution.state
            state.sigma, size = clip_sigma(float(state.sigma) * math.sqrt(size)), 1.0
        ridge = 1e-15 * size
        while True:
            factor[:] = covariance
            if lapack.dpotrf(factor.T, clean=False, overwrite_a=True)[1] == 0:
                return
            covariance[np.diag_indices_from(covariance)] += ridge
            ridge *= 10


def clip_sigma(sigma: float) -> float:
    return min(sigma, _MAX_SIGMA) if sigma > _MIN_SIGMA else _MIN_SIGMA


@kernel
def _advance(
    distribution: Distribution,
    batch: Batch,
    rates: Rates,
    problem: CountedProblem,
    point: Floats,
    value: float,
    evals: int,
) -> float:
    """Evaluate the batch's samples, and adapt after each generation. Returns the best value."""
    state, trial, offspring = distribution.state, batch.trial, len(batch.order)
    for _ in range(evals):
        if problem.tally.remaining == 0:
            break
        generation, k = divmod(state.sampled, offspring)
        step = batch.steps[state.sampled]
        for i in range(len(trial)):
            sample = distribution.mean[i] + state.sigma * distribution.scale[i] * step[i]
            trial[i] = clip(sample, problem.lower[i], problem.upper[i])
        trial_value = batch.values[generation, k] = evaluate(problem, trial)
        if trial_value < value:
            value = trial_value
            copy(trial, point)
        insert_sorted(batch.order, k, k, batch.values[generation])
        state.sampled += 1
        if k == offspring - 1:
            _recombine(distribution, batch, rates, problem, generation)
            _adapt(distribution, batch, rates, generation)
    return value


@inline
def _recombine(
    distribution: Distribution, batch: Batch, rates: Rates, problem: CountedProblem, generation: int
) -> None:
    """Move the mean (Eqs 41, 42), and leave ⟨y⟩ and A⁻¹⟨y⟩ in the first two rows of `work`.

    A clipped sample counts as the point that was evaluated, so the mean stays within bounds.
    """
    mean, scale, sigma = distribution.mean, distribution.scale, distribution.state.sigma
    mean_step, mean_normal, repair = batch.work[0], batch.work[1], batch.work[2]
    for i in range(len(mean)):
        mean_step[i] = mean_normal[i] = repair[i] = 0.0
    for rank in range(len(rates.weights)):
        row = generation * len(batch.order) + batch.order[rank]
        step, normal, weight = batch.steps[row], batch.normals[row], rates.weights[rank]
        for i in range(len(mean)):
            unit = sigma * scale[i]
            sample = mean[i] + unit * step[i]
            inside = clip(sample, problem.lower[i], problem.upper[i])
            if inside != sample:
                repaired = (inside - mean[i]) / unit
                repair[i] += weight * (repaired - step[i])
                step[i] = repaired
        for i in range(len(mean)):
            mean_step[i] += weight * step[i]
            mean_normal[i] += weight * normal[i]
    for i in range(len(mean)):
        moved = mean[i] + sigma * scale[i] * mean_step[i]
        mean[i] = clip(moved, problem.lower[i], problem.upper[i])
    if dot(repair, repair) > 0.0:
        _add_repair(distribution.factor, repair, mean_normal, rates.longest_step)


@inline
def _add_repair(factor: Floats, repair: Floats, mean_normal: Floats, longest: float) -> None:
    """Add A⁻¹ · repair. Across a narrow valley that is huge, so cap the sum (Hansen, 2011)."""
    dim = len(repair)
    for i in range(len(factor)):
        repair[i] = (repair[i] - dot(factor[i, :i], repair[:i])) / factor[i, i]
    for i in range(dim):
        mean_normal[i] += repair[i]
    length = math.sqrt(dot(mean_normal, mean_normal))
    if not length <= longest:
        for i in range(dim):
            mean_normal[i] = mean_normal[i] * longest / length if length < math.inf else 0.0


@inline
def _adapt(distribution: Distribution, batch: Batch, rates: Rates, generation: int) -> None:
    """Update both paths and σ (Eqs 43 to 45), and note this generation's terms of Eq. 47."""
    state, path = distribution.state, distribution.covariance_path
    state.generation += 1
    _cumulate(distribution.sigma_path, rates.c_sigma, math.sqrt(rates.mu_eff), batch.work[1])
    length = math.sqrt(dot(distribution.sigma_path, distribution.sigma_path)) / rates.expected_norm
    warmed_up = math.sqrt(1 - (1 - rates.c_sigma) ** (2.0 * state.generation))
    stalled = length >= rates.stall_length * warmed_up
    state.stalls += stalled
    _cumulate(path, rates.c_c, 0.0 if stalled else math.sqrt(rates.mu_eff), batch.work[0])
    growth = math.exp(min(rates.most_growth, rates.c_sigma / rates.d_sigma * (length - 1)))
    state.sigma = clip(state.sigma * growth, _MIN_SIGMA, _MAX_SIGMA)

    parents = len(rates.weights)
    fading = max(0.0, 1 - rates.c_1 - rates.c_mu) ** (len(batch.values) - 1 - generation)
    for rank in range(parents + 1):
        if rank < parents:
            source = batch.steps[generation * len(batch.order) + batch.order[rank]]
            root = math.sqrt(fading * rates.c_mu * rates.weights[rank])
        else:
            source, root = path, math.sqrt(fading * rates.c_1)
        update = batch.updates[generation * (parents + 1) + rank]
        for i in range(len(update)):
            update[i] = root * source[i]


@inline
def _cumulate(path: Floats, rate: float, gain: float, step: Floats) -> None:
    gain *= math.sqrt(rate * (2 - rate))
    for i in range(len(path)):
        path[i] = (1 - rate) * path[i] + gain * step[i]
