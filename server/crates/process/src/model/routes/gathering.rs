//! The ports of multi-actions at a merge.
//!
//! A [`Gathering`] has a port for each of its wants, and a step of one operand has a port for each
//! want that it could meet. Ports that nobody has had use for yet are left out, so that a model whose
//! steps are all pairs is as quick as under binary communication. The first use is a revision.

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_data::{Atom, Bag, Demand, Gathering, Need, Stock, Want};
use procalg_explore::{Port, TopicId};
use procalg_rewrite::TermId;
use procalg_spec::{ActionId, Outcome};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Context, HalfId, Route, RouteId, Routes, Signal, Subject};
use crate::model::places::{Link, Operator, PlaceId, Places};
use crate::solver::{DemandId, Solver};
use crate::state::Values;

/// A step of one operand, or of several, at a merge.
pub(super) struct Company {
    signal: Signal,
    link: Link,
    bag: Bag,
    gathering: Gathering,
    wants: SmallVec<[Want; 2]>,
}

/// One way in which a company takes part in a larger one.
#[derive(Clone)]
pub(super) struct Role {
    company: Arc<Company>,
    /// The rank of the want for which it leads.
    leads: Option<usize>,
    /// It joins the companies that want what its port shows.
    joins: bool,
    /// What its port posts under, and what it probes.
    topics: [TopicId; 2],
}

/// What the search has shown so far. It outlasts revisions.
#[derive(Default)]
pub(super) struct Experience {
    has_silent_steps: bool,
    wants_names: bool,
    /// By the first party of a communication and a number of arguments: those that have been open.
    open: FxHashMap<(ActionId, usize), SmallVec<[usize; 4]>>,
    /// By a merge and a name. The flag says that some gathering has counted on it.
    stocks: FxHashMap<(PlaceId, ActionId), (Stock, bool)>,
    demands: IndexVec<PlaceId, DemandId>,
    pub revision: usize,
}

/// What a port posts under, what it probes, and the values that tell it from others.
type Topics = (Subject, Subject, Values);

/// Silent steps join last, so they rank above all others.
const FIRST_SILENT_RANK: u32 = 1 << 31;

impl Routes {
    /// The demand on the process at a place.
    pub(in crate::model) fn demand(
        &mut self,
        solver: &mut Solver,
        places: &Places,
        place: PlaceId,
    ) -> DemandId {
        let demands = &mut self.experience.demands;
        // A place comes after the one above it.
        while demands.len() <= place.index() {
            let demand = places[demands.next_idx()].link.map(|link| {
                let above = demands[link.parent];
                match link.operator {
                    Operator::Filter(filter) => solver.demand_below(above, Some(filter)),
                    Operator::Merge | Operator::Pool => solver.demand_below(above, None),
                    _ => above,
                }
            });
            demands.push(demand.unwrap_or(DemandId::EVERYTHING));
        }
        demands[place]
    }

    /// Adds the halves of a signal at a merge, and tells whether it may go on as it is. Without a
    /// gathering, it is a step of one operand.
    pub(super) fn gather(
        &mut self,
        context: &mut Context<'_>,
        signal: &Signal,
        gathering: Option<Gathering>,
        route: &mut Route,
    ) -> bool {
        let link = context.places[signal.place].link.expect("it is at a merge");
        if gathering.is_none() {
            self.index
                .note_values(context.stepper, &signal.instance.offer);
        }
        let solver = &mut context.stepper.solver;
        let demand = self.demand(solver, context.places, link.parent);
        let (demand, bag) = (
            solver.demand(demand),
            solver.named_bag(&signal.instance.offer),
        );
        let is_single = gathering.is_none();
        let gathering = gathering.unwrap_or_else(|| Gathering::new(link.rank, &bag));
        let experience = &mut self.experience;
        if is_single {
            experience.note(link, &bag, demand, solver);
        }
        let stock = &mut |name| experience.stock(link.parent, name);
        let Some(mut prospect) = gathering.prospect(&bag, demand, &solver.rewriter, stock) else {
            return false;
        };
        (prospect.wants).retain(|it| it.need != Need::Silent || experience.has_silent_steps);
        if prospect
            .wants
            .iter()
            .any(|it| matches!(it.need, Need::Name(_)))
        {
            experience.revision +=
                usize::from(!std::mem::replace(&mut experience.wants_names, true));
        }
        let roles = experience.roles(&bag, &prospect.wants, is_single, demand);
        if roles.is_empty() {
            return prospect.is_complete;
        }
        let company = Arc::new(Company {
            signal: signal.clone(),
            wants: prospect.wants,
            link,
            bag,
            gathering,
        });
        for ((post, probe, values), leads, joins) in roles {
            let topics = [(post, values.clone()), (probe, values)];
            let topics = topics.map(|it| self.known.topics.intern((link.parent, it.0, it.1)));
            let role = Role {
                company: Arc::clone(&company),
                leads,
                joins,
                topics,
            };
            route.halves.push(self.known.roles.push(role));
        }
        prospect.is_complete
    }

    /// The company that comes of one that leads and a step that joins it.
    pub(super) fn of_roles(
        &mut self,
        context: &mut Context<'_>,
        halves: [HalfId; 2],
    ) -> Outcome<Option<RouteId>> {
        let [left, right] = halves.map(|it| &self.known.roles[it]);
        let (Some(last), true) = (left.leads, right.joins) else {
            return Ok(None);
        };
        let (left, right, solver) = (&left.company, &right.company, &mut context.stepper.solver);
        let (wants, step) = (&left.wants[..=last], (right.link.rank, &right.bag[..]));
        let Some(gathering) = left.gathering.joined(wants, step, &solver.rewriter) else {
            return Ok(None);
        };
        let shares = left.signal.shares.iter().chain(&right.signal.shares);
        let signal = Signal {
            place: left.signal.place,
            is_joint: true,
            instance: solver.together(&left.signal.instance, &right.signal.instance)?,
            shares: shares.copied().collect(),
            condition: left.signal.condition,
        };
        let (mut route, merge) = (Route::default(), left.link.parent);
        if self.gather(context, &signal, Some(gathering), &mut route) {
            let above = Signal {
                place: merge,
                is_joint: false,
                ..signal
            };
            self.follow(context, above, &mut route)?;
        }
        Ok(Some(self.add(route)))
    }

    /// One for all halves of a route that have the same topics.
    pub(super) fn ports_of_roles(&mut self, route: RouteId) -> Vec<Port> {
        let known = &mut self.known;
        let mut halves = Vec::from_iter(known.routes[route].halves.iter().map(|&id| {
            let role = &known.roles[id];
            let Company { link, bag, .. } = &*role.company;
            let rank = link.rank + if bag.is_empty() { FIRST_SILENT_RANK } else { 0 };
            ((role.topics, rank), id, role.leads.is_some())
        }));
        halves.sort_unstable();
        let alike = halves.chunk_by(|one, other| one.0 == other.0);
        let ports = alike.map(|alike| {
            let ([post, probe], rank) = alike[0].0;
            let halves: SmallVec<[HalfId; 4]> = alike.iter().map(|it| it.1).collect();
            Port {
                offer: known.offers.intern(halves),
                can_lead: alike.iter().any(|it| it.2),
                post,
                probe,
                rank,
            }
        });
        ports.collect()
    }
}

impl Experience {
    /// For a step of one operand.
    fn note(&mut self, link: Link, bag: &[Atom], demand: &Demand, solver: &Solver) {
        if bag.is_empty() && !std::mem::replace(&mut self.has_silent_steps, true) {
            self.revision += 1;
        }
        for Atom { action, arguments } in bag {
            let amount = bag.iter().filter(|it| it.action == *action).count();
            let (stock, is_counted) = self.stocks.entry((link.parent, *action)).or_default();
            let known = stock.iter().position(|it| it.0 == link.rank);
            if known.is_none_or(|it| stock[it].1 < amount) {
                stock.retain(|it| it.0 != link.rank);
                stock.push((link.rank, amount));
                self.revision += usize::from(*is_counted);
            }
            let Some(parties) = demand.parties(*action) else {
                continue;
            };
            let key = (parties[0], arguments.len());
            let is_new = !self.open.contains_key(&key);
            let open = self.open.entry(key).or_default();
            for (rank, &argument) in arguments.iter().enumerate() {
                if !solver.rewriter.is_distinctive(argument) && !open.contains(&rank) {
                    open.push(rank);
                    self.revision += usize::from(!is_new);
                }
            }
        }
    }

    fn stock(&mut self, merge: PlaceId, name: ActionId) -> Stock {
        let (stock, is_counted) = self.stocks.entry((merge, name)).or_default();
        *is_counted = true;
        stock.clone()
    }

    /// The topics of each port, the want for which it leads, and whether it joins.
    fn roles(
        &self,
        bag: &[Atom],
        wants: &[Want],
        is_single: bool,
        demand: &Demand,
    ) -> SmallVec<[(Topics, Option<usize>, bool); 2]> {
        let mut roles: SmallVec<[_; 2]> = SmallVec::new();
        for (rank, want) in wants.iter().enumerate() {
            let (supplied, sought, values) = self.topics(want.need, &want.arguments, demand);
            roles.push(((sought, supplied, values), Some(rank), false));
        }
        if !is_single {
            return roles;
        }
        let mut supply = |need, arguments: &[TermId]| {
            let topics = self.topics(need, arguments, demand);
            match roles.iter_mut().find(|it| it.0 == topics) {
                Some(known) => known.2 = true,
                None => roles.push((topics, None, true)),
            }
        };
        match bag {
            [] => supply(Need::Silent, &[]),
            _ if demand.is_unbounded() => supply(Need::Visible, &[]),
            _ => {}
        }
        for Atom { action, arguments } in bag {
            if demand.parties(*action).is_some() {
                supply(Need::Party(*action), arguments);
            }
            if self.wants_names {
                supply(Need::Name(*action), &[]);
            }
        }
        roles
    }

    /// Those of a step that meets a need. Of two parties, each is what the other seeks, so one port
    /// both leads and joins.
    fn topics(&self, need: Need, arguments: &[TermId], demand: &Demand) -> Topics {
        let (Need::Party(name), supplied) = (need, Subject::Supplied(need)) else {
            return (
                Subject::Supplied(need),
                Subject::Sought(need),
                Values::new(),
            );
        };
        let parties = demand.parties(name).expect("only ties make parties");
        let sought = match *parties {
            [one, other] => Subject::Supplied(Need::Party(if name == one { other } else { one })),
            _ => Subject::Sought(need),
        };
        let open = self.open.get(&(parties[0], arguments.len()));
        let is_telling = |rank: &usize| open.is_none_or(|it| !it.contains(rank));
        let telling = (0..arguments.len()).filter(is_telling);
        (supplied, sought, telling.map(|it| arguments[it]).collect())
    }
}
