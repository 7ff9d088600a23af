//! The ports of binary communication at a merge, and what comes of two that fit.

use indexmap::IndexMap;
use procalg_explore::Port;
use procalg_spec::Outcome;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Context, Half, HalfId, Route, RouteId, Routes, Signal, Subject};
use crate::model::groups::deferred;
use crate::model::index::opposite;
use crate::model::places::{Link, Places};

impl Routes {
    pub(super) fn add_halves(&mut self, context: &Context<'_>, signal: &Signal, route: &mut Route) {
        for partner in context.stepper.solver.partners_of(&signal.instance.offer) {
            self.index
                .note(context.stepper, &signal.instance.offer, partner);
            route.halves.push(self.known.halves.intern(Half {
                signal: signal.clone(),
                partner,
            }));
        }
    }

    pub(super) fn of_halves(
        &mut self,
        context: &mut Context<'_>,
        halves: [HalfId; 2],
    ) -> Outcome<Option<RouteId>> {
        if let Some(&known) = self.known.joints.get(&halves) {
            return Ok(known);
        }
        if context.stepper.solver.has_multi_actions() {
            let route = self.of_roles(context, halves)?;
            self.known.joints.insert(halves, route);
            return Ok(route);
        }
        let conditions = halves.map(|it| self.known.halves[it].signal.condition);
        let condition = self.extended(conditions[0], self.flags(conditions[1]).to_vec());
        let [left, right] = halves.map(|it| &self.known.halves[it]);
        let both = context.stepper.solver.communicate(
            &left.signal.instance,
            &right.signal.instance,
            left.partner.rule,
        );
        let route = match both {
            Ok(None) => None,
            Ok(Some(instance)) => {
                let shares = left
                    .signal
                    .shares
                    .iter()
                    .chain(&right.signal.shares)
                    .copied()
                    .collect();
                let signal = Signal {
                    place: left.signal.place,
                    is_joint: true,
                    instance,
                    shares,
                    condition,
                };
                Some(self.trace(context, signal)?)
            }
            Err(failure) => {
                let mut route = Route::default();
                deferred(failure, condition, &mut route.remarks)?;
                Some(self.add(route))
            }
        };
        self.known.joints.insert(halves, route);
        Ok(route)
    }

    pub(super) fn make_ports(&mut self, places: &Places, route: RouteId) -> Vec<Port> {
        let known = &mut self.known;
        let mut offers = IndexMap::<_, SmallVec<_>, FxBuildHasher>::default();
        for &id in &known.routes[route].halves {
            let Half { signal, partner } = &known.halves[id];
            let (side, values) = self.index.key(&signal.instance.offer, *partner);
            offers
                .entry((signal.place, signal.is_joint, side, values))
                .or_default()
                .push(id);
        }
        let ports = offers
            .into_iter()
            .map(|((place, is_joint, side, values), halves)| {
                let Link { parent, rank, .. } = places[place].link.expect("halves are at merges");
                Port {
                    offer: known.offers.intern(halves),
                    post: known
                        .topics
                        .intern((parent, Subject::Side(side), values.clone())),
                    probe: known
                        .topics
                        .intern((parent, Subject::Side(opposite(side)), values)),
                    rank,
                    // Merges group to the right, so a communication meets only what is to its left.
                    can_lead: !is_joint,
                }
            });
        ports.collect()
    }
}
