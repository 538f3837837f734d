//! Steers the point budget towards a frame time.

/// Lowers and raises a point budget until frames take a target time.
///
/// It moves in bounded steps on a median of recent frames, and rests while they are close enough:
/// so a hitch, a few frames of latency or a frame rate locked to the display do not make it hunt.
#[derive(Clone, Debug, Default)]
pub struct FrameTimeSteering {
    budget: Option<f64>,
    /// The least budget seen to be too slow. It is approached but not passed, until it is forgotten.
    too_slow: Option<f64>,
    recent: Vec<f64>,
    rounds_at_rest: u32,
}

impl FrameTimeSteering {
    const FRAMES_A_ROUND: usize = 7;
    const ROUNDS_TO_FORGET: u32 = 80;
    const LEAST_BUDGET: f64 = 20_000.0;

    /// Takes the last frame's time and points, and returns the budget for the next, at most `ceiling`.
    pub fn update(
        &mut self,
        frame_ms: f64,
        points_drawn: u64,
        target_ms: f64,
        ceiling: u64,
    ) -> u64 {
        let ceiling = ceiling as f64;
        let mut budget = self.budget.unwrap_or(ceiling);
        if frame_ms > 0.0 {
            self.recent.push(frame_ms);
        }
        if self.recent.len() == Self::FRAMES_A_ROUND {
            self.recent.sort_by(f64::total_cmp);
            let speed = target_ms / self.recent[Self::FRAMES_A_ROUND / 2];
            self.recent.clear();
            budget = self.step(budget, points_drawn as f64, speed);
        }
        *self.budget.insert(budget.max(Self::LEAST_BUDGET).min(ceiling)) as u64
    }

    fn step(&mut self, budget: f64, drawn: f64, speed: f64) -> f64 {
        if speed < 0.95 {
            let in_use = budget.min(drawn.max(Self::LEAST_BUDGET));
            (self.too_slow, self.rounds_at_rest) = (Some(in_use), 0);
            return in_use * speed.clamp(0.5, 0.9);
        }
        self.rounds_at_rest += 1;
        // Much time to spare means that the scene has changed, and with it what is too slow.
        if speed > 1.5 || self.rounds_at_rest == Self::ROUNDS_TO_FORGET {
            self.too_slow = None;
        }
        let limit = self.too_slow.map_or(f64::INFINITY, |too_slow| too_slow * 0.9);
        // A frame rate locked to the display shows no time to spare, so a long rest also probes.
        let probes = self.rounds_at_rest >= Self::ROUNDS_TO_FORGET && speed < 1.02;
        if (speed > 1.12 || probes) && drawn > budget * 0.8 {
            return (budget * speed.sqrt().clamp(1.03, 1.3)).min(limit).max(budget);
        }
        budget
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The budgets of 500 frames on a GPU that lags two frames and jitters by 8%.
    fn simulate(frame_ms: impl Fn(f64) -> f64) -> Vec<u64> {
        let mut steering = FrameTimeSteering::default();
        let mut budgets = vec![20_000_000; 3];
        for frame in 0..500 {
            let drawn = budgets[budgets.len() - 3];
            let jitter =
                1.0 + 0.08 * (f64::from(frame) * 2.4).sin() + f64::from(frame % 50 == 0) * 5.0;
            budgets.push(steering.update(frame_ms(drawn as f64) * jitter, drawn, 16.7, 20_000_000));
        }
        budgets
    }

    #[test]
    fn settles_on_the_target_and_stays() {
        let cost = |points: f64| 5.0 + points * 4e-6;
        let budgets = simulate(cost);
        assert!(budgets[150..].iter().all(|&budget| budget == budgets[150]), "{budgets:?}");
        assert!((14.5..17.6).contains(&cost(budgets[150] as f64)));
    }

    #[test]
    fn does_not_hunt_when_locked_to_the_display() {
        let budgets = simulate(|points| ((5.0 + points * 4e-6) / 16.7).ceil() * 16.7);
        assert!(budgets[150..].iter().all(|&budget| budget == budgets[150]));
        assert!((1_400_000..=2_925_000).contains(&budgets[150]), "{}", budgets[150]);
    }
}
