//! Steers a view's point budget towards a time on the GPU.

/// What the GPU took for one frame of a view.
#[derive(Clone, Copy, Debug)]
pub struct TimedFrame {
    /// The budget that the frame was planned with.
    pub budget: u64,
    /// The points that it drew.
    pub points: u64,
    /// The time of this view.
    pub view_ms: f64,
    /// The time of all the frame's views, this one included.
    pub frame_ms: f64,
}

/// Lowers and raises a view's point budget until the GPU draws a frame's views in a target time.
///
/// It decides once a round, on the median of frames that had the present budget, so neither a hitch
/// nor late timings make it hunt. Pixels take time too, which no budget saves. So it learns from
/// its own steps what a point costs, and never cuts what would buy next to nothing.
#[derive(Clone, Debug, Default)]
pub struct FrameTimeSteering {
    budget: Option<u64>,
    round: Vec<TimedFrame>,
    /// Where the present run of steps began.
    start: Option<TimedFrame>,
    cost: Option<PointCost>,
}

/// The time that one more point takes, and the frame at which that was learnt.
#[derive(Clone, Copy, Debug)]
struct PointCost {
    ms: f64,
    learnt_at: TimedFrame,
}

const FRAMES_A_ROUND: usize = 7;
const LEAST_BUDGET: f64 = 20_000.0;
/// Shares of the target. The budget rests between the first two, and steps aim at the third.
const FAST: f64 = 0.89;
const SLOW: f64 = 1.03;
const AIM: f64 = 0.95;
/// Points may always take this share of the target, even if the pixels leave them less.
const LEAST_SHARE: f64 = 0.2;
/// Timings are no finer than this share of themselves, so points are never taken to be free.
const RESOLUTION: f64 = 0.01;
const MOST_GROWTH: f64 = 4.0;
/// Steps that change the points by less than this factor are lost in the noise.
const TELLING_STEP: f64 = 1.5;

impl FrameTimeSteering {
    /// The budget for the next frame. It is `ceiling` until frames have been timed.
    pub fn budget(&self, ceiling: u64) -> u64 {
        self.budget.map_or(ceiling, |budget| budget.min(ceiling))
    }

    /// Takes the timing of a frame, however long ago that was planned.
    pub fn observe(&mut self, frame: TimedFrame, target_ms: f64, ceiling: u64) {
        if frame.budget != self.budget(ceiling) || frame.view_ms <= 0.0 {
            return;
        }
        self.round.retain(|earlier| earlier.budget == frame.budget);
        self.round.push(frame);
        if self.round.len() < FRAMES_A_ROUND {
            return;
        }
        self.round.sort_by(|one, other| one.frame_ms.total_cmp(&other.frame_ms));
        let median = self.round[FRAMES_A_ROUND / 2];
        self.round.clear();
        self.learn(median);
        let budget = self.next_budget(median, target_ms, ceiling as f64).max(LEAST_BUDGET) as u64;
        self.budget = Some(budget).filter(|&budget| budget < ceiling);
        if self.budget(ceiling) == median.budget {
            self.start = None;
        }
    }

    fn learn(&mut self, now: TimedFrame) {
        let before = *self.start.get_or_insert(now);
        let more_points = |than: TimedFrame| now.points as f64 - than.points as f64;
        let factor = now.points.max(before.points) as f64 / now.points.min(before.points) as f64;
        if factor >= TELLING_STEP {
            let ms = (now.view_ms - before.view_ms) / more_points(before);
            self.cost = Some(PointCost { ms: ms.max(0.0), learnt_at: now });
            self.start = Some(now);
        }
        // A frame far slower than foreseen means another scene, or other settings.
        self.cost.take_if(|cost| {
            now.view_ms > 1.3 * (cost.learnt_at.view_ms + cost.ms * more_points(cost.learnt_at))
        });
    }

    fn next_budget(&self, frame: TimedFrame, target_ms: f64, ceiling: f64) -> f64 {
        let budget = frame.budget as f64;
        let in_use = (frame.points as f64).max(LEAST_BUDGET).min(budget);
        let load = frame.frame_ms / target_ms;
        // Every view of the frame gives way by the same factor.
        let view_target_ms = frame.view_ms / load;
        let affordable = |point_ms: f64| {
            LEAST_SHARE * view_target_ms / point_ms.max(RESOLUTION * frame.view_ms / ceiling)
        };
        if load > SLOW && self.cost.is_none() {
            // A step large enough to show what a point costs.
            return match in_use >= 2.0 * LEAST_BUDGET {
                true => in_use * (AIM / load).min(0.5),
                false => affordable(0.0).min(2.0 * in_use),
            };
        }

        // As if points took all of the time. They take less, so these steps never overshoot.
        let most = (MOST_GROWTH * in_use).max(budget);
        let for_target = match load {
            ..FAST => budget * AIM / load,
            FAST..=SLOW => budget,
            _ => in_use * AIM / load,
        };
        let least = self.cost.map_or(0.0, |cost| affordable(cost.ms));
        let is_near_least = (0.8..1.25).contains(&(least / budget));
        for_target.max(if is_near_least { budget } else { least }).min(most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CEILING: u64 = 5_000_000;
    const TARGET_MS: f64 = 10.0;

    /// The budgets of each view in 900 frames. `cost` takes the frame's number, the view's and
    /// its points. Timings come `latency` frames late, jitter by 4%, and now and then hitch.
    fn simulate<const VIEWS: usize>(
        latency: usize,
        cost: impl Fn(usize, usize, f64) -> f64,
    ) -> [Vec<u64>; VIEWS] {
        let mut steerings: [FrameTimeSteering; VIEWS] = std::array::from_fn(|_| Default::default());
        let mut budgets: [Vec<u64>; VIEWS] = std::array::from_fn(|_| Vec::new());
        for frame in 0..900_usize {
            for (budgets, steering) in budgets.iter_mut().zip(&steerings) {
                budgets.push(steering.budget(CEILING));
            }
            let Some(timed) = frame.checked_sub(latency) else { continue };
            let hitch = if timed % 50 == 0 { 5.0 } else { 0.0 };
            let jitter = 1.0 + 0.04 * (timed as f64 * 2.4).sin() + hitch;
            let time = |view: usize| cost(timed, view, budgets[view][timed] as f64) * jitter;
            let frame_ms = (0..VIEWS).map(time).sum();
            for (view, steering) in steerings.iter_mut().enumerate() {
                let budget = budgets[view][timed];
                let frame = TimedFrame { budget, points: budget, view_ms: time(view), frame_ms };
                steering.observe(frame, TARGET_MS, CEILING);
            }
        }
        budgets
    }

    /// The one budget of the last 300 frames.
    fn at_rest(budgets: &[u64]) -> f64 {
        assert!(budgets[600..].iter().all(|&budget| budget == budgets[600]), "{budgets:?}");
        budgets[600] as f64
    }

    #[test]
    fn settles_on_the_target_and_stays_however_late_timings_come() {
        for latency in [0, 3, 24] {
            for (fixed_ms, point_ms) in [(0.0, 4e-6), (3.0, 4e-6), (7.0, 1e-6), (1.0, 1e-4)] {
                let [budgets] = simulate(latency, |_, _, points| fixed_ms + points * point_ms);
                let ms = fixed_ms + at_rest(&budgets) * point_ms;
                assert!((8.7..10.5).contains(&ms), "{ms} ms with {fixed_ms} and {latency}");
            }
        }
    }

    #[test]
    fn leaves_the_budget_alone_while_there_is_time() {
        let [budgets] = simulate(3, |_, _, points| 2.0 + points * 1e-6);
        assert!(budgets.iter().all(|&budget| budget == CEILING));
    }

    #[test]
    fn recovers_from_the_floor_when_time_is_to_spare() {
        let point_ms = |frame| if frame < 200 { 1e-3 } else { 1e-7 };
        let [budgets] = simulate(3, |frame, _, points| 7.0 + points * point_ms(frame));
        assert_eq!(budgets[199], 20_000);
        assert!(budgets[320..].iter().all(|&budget| budget == CEILING), "{budgets:?}");
    }

    #[test]
    fn keeps_points_that_cost_nothing() {
        let flat = |_| 25.0;
        let slower_with_fewer = |points: f64| 25.0 + 1e7 / points;
        for cost in [flat, slower_with_fewer] {
            let [budgets] = simulate(3, |_, _, points| cost(points));
            assert!(budgets.iter().all(|&budget| budget > CEILING / 4), "{budgets:?}");
            assert!(budgets[40..].iter().all(|&budget| budget == CEILING), "{budgets:?}");
        }
    }

    #[test]
    fn points_keep_a_fifth_of_a_target_that_the_pixels_alone_miss() {
        let at_once = |_| 15.0;
        let by_degrees = |frame: usize| 15.0 * (frame as f64 / 400.0).min(1.0);
        for fixed_ms in [at_once, by_degrees] {
            let [budgets] = simulate(3, |frame, _, points| fixed_ms(frame) + points * 4e-6);
            let points_ms = at_rest(&budgets) * 4e-6;
            assert!((1.3..3.0).contains(&points_ms), "{points_ms} ms");
            assert!(budgets.iter().all(|&budget| budget > 100_000), "{budgets:?}");
        }
    }

    #[test]
    fn cuts_points_that_have_become_dear() {
        let point_ms = |frame| if frame < 200 { 0.0 } else { 8e-6 };
        let [budgets] = simulate(3, |frame, _, points| 12.0 + points * point_ms(frame));
        assert_eq!(budgets[199], CEILING);
        assert!(at_rest(&budgets) * 8e-6 < 3.0);
    }

    #[test]
    fn views_share_the_target() {
        let cost = |view: usize, points: f64| 1.0 + points * [1e-6, 1.5e-6][view];
        let [first, second] = simulate(3, |_, view, points| cost(view, points));
        let ms = cost(0, at_rest(&first)) + cost(1, at_rest(&second));
        assert!((8.7..10.5).contains(&ms), "{ms} ms");
    }
}
