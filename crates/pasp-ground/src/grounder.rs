//! The steps from the core language to a ground program, in their order.

use pasp_program::Grounding;
use pasp_syntax::Term;
use pasp_syntax::core::{Core, Mention, Rule};

use crate::analysis::predicates::Predicates;
use crate::arithmetic::audit::{Audit, Verdict};
use crate::arithmetic::rewrite::replace_by_calls;
use crate::arithmetic::sites::Sites;
use crate::assemble::Assembly;
use crate::clingo::Control;
use crate::emit::Text;
use crate::inhibit::separate_inhibitors;
use crate::normalize::normalize;
use crate::open::{Domain, mark_open_variables};
use crate::record::Recorder;
use crate::shortcuts::{closure, demand, direct};
use crate::{Error, GroundingMode, Scope, continuous, interventions};

/// Grounds `core`, asking `stop` now and then whether to give up.
pub fn ground(
    mut core: Core,
    scope: Scope,
    mode: GroundingMode,
    stop: &dyn Fn() -> bool,
) -> Result<Grounding, Error> {
    continuous::cut(&mut core)?;
    separate_inhibitors(&mut core.rules);
    interventions::prepare(&mut core);

    let grounder = Grounder {
        mentions: &core.mentions,
        scope,
        mode,
        stop,
    };
    let mut rules = core.rules;

    normalize(&mut rules);
    let has_open = mark_open_variables(&mut rules);
    let domain = has_open.then(|| Domain::of(&mut rules));
    replace_by_calls(&mut rules, mode)?;
    if mode == GroundingMode::Auto {
        closure::make_linear(&mut rules, &core.mentions, scope);
    }

    let mut grounding = grounder.run(rules, domain.as_ref())?;
    grounding.intervene()?;
    grounding.warnings.splice(0..0, core.warnings);
    Ok(grounding)
}

#[derive(Clone, Copy)]
struct Grounder<'a> {
    mentions: &'a [Mention],
    scope: Scope,
    mode: GroundingMode,
    stop: &'a dyn Fn() -> bool,
}

impl Grounder<'_> {
    /// Grounds `rules`, whose open variables are marked and whose arithmetic is calls.
    fn run(self, mut rules: Vec<Rule>, domain: Option<&Domain>) -> Result<Grounding, Error> {
        let predicates = Predicates::of(&rules, self.mentions);
        let plan = demand::Plan::new(&rules, &predicates, self.scope, self.mode, domain);
        let may_retry = self.mode == GroundingMode::Auto && plan.narrows() && has_calls(&mut rules);
        let for_retry = may_retry.then(|| rules.clone());
        let mut rules = plan.apply(rules);
        let domain_warning = domain.and_then(|domain| domain.close(&mut rules));

        let direct = match self.mode {
            GroundingMode::Auto => direct::Rules::extract(&mut rules, &predicates),
            GroundingMode::Plain => direct::Rules::default(),
        };
        let sites = Sites::number(&mut rules);
        let mut text = Text::new(self.mode);
        for rule in direct.declarations(&rules).into_iter().chain(rules) {
            text.add_rule(rule);
        }
        let choices = text.finish();

        let mut control = Control::new(
            &["--warn=no-atom-undefined"],
            Recorder::new(&sites, self.stop),
        )?;
        control.divert()?;
        let direct_atoms = direct.announce_heads(&mut control)?;
        Recorder::ground(&mut control, "base", text)?;
        let record = std::mem::take(&mut control.listener().record);
        let atoms = control.atoms()?;

        let verdict = Audit::new(&mut control, &sites, self.mode).run()?;
        drop(control);
        match (verdict, for_retry) {
            (Verdict::Sound, _) => {}
            // The shortcut may have computed what the program itself never does.
            (Verdict::FaultyDemand(_), Some(rules)) => {
                let mode = GroundingMode::Plain;
                return Self { mode, ..self }.run(rules, domain);
            }
            (Verdict::Faulty(fault) | Verdict::FaultyDemand(fault), _) => return Err(fault.into()),
        }

        let mut assembly = Assembly::new(&record, &atoms, self.mode);
        assembly.add_direct(&direct, &direct_atoms)?;
        assembly.add_choices(&choices)?;
        let mut grounding = assembly.finish(record, self.mentions)?;
        grounding.warnings.splice(0..0, domain_warning);
        Ok(grounding)
    }
}

fn has_calls(rules: &mut [Rule]) -> bool {
    let is_call = |term: &Term| matches!(term, Term::Call(..));
    let mut found = false;
    for rule in rules {
        rule.terms_mut(&mut |_, term| found |= term.contains(&is_call));
    }
    found
}
