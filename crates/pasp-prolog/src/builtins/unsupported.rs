//! The built-ins of ProbLog, cplint and SWI-Prolog that pasp lacks. To take one for a predicate
//! without clauses would give a wrong number.

use pasp_syntax::{Fault, Signature, Span};

use super::is_among;

/// Names, and what to do without them.
const GROUPS: [(&str, &str); 7] = [
    (
        "assert asserta assertz retract retractall abolish recorda recordz recorded erase flag \
         nb_setval nb_getval b_setval b_getval setarg nb_setarg gensym",
        "a program cannot change while it is grounded; pass the values as arguments",
    ),
    (
        "csv_load sqlite_load csv_read_file open close read read_term see seen tell told shell \
         consult use_module ensure_loaded cmd_args",
        "write the data as facts, and name that file beside the program",
    ),
    (
        "prob subquery subquery_in_scope possible mc_prob mc_sample mc_sample_arg mc_expectation \
         mc_lw_sample mc_mh_sample mc_rejection_sample mc_gibbs_sample viterbi kbest abd_prob \
         dt_solve",
        "a program cannot use its own probabilities; ask for them with a query",
    ),
    (
        "random random_between random_member random_permutation random_float maybe msw set_sw \
         sample_uniform1 gaussian normal poisson uniform exponential gamma beta",
        "nothing is sampled here; write the choice as an annotated disjunction",
    ),
    (
        "do",
        "an intervention is an option of the task, and no goal",
    ),
    (
        "catch throw error halt try_call call_cleanup setup_call_cleanup freeze when limit \
         call_with_time_limit call_with_depth_limit call_nc nocache *-> phrase repeat clause \
         current_predicate predicate_property current_op op numbervars varnumbers subsumes_chk \
         create_scope find_scope call_in_scope term_to_atom term_string format write_term \
         with_output_to get_time statistics simple primitive rational dbreference",
        "say it with plain clauses",
    ),
    (
        "aggregate predsort groupby sub_list convlist scanl foldl_noinit subseq clumped transpose \
         transpose_pairs empty_assoc put_assoc get_assoc list_to_assoc ord_add_element ord_subset \
         ord_intersection ord_del_element string_concat sub_string split_string string_to_atom \
         number_string string_lower string_upper char_type concat_atom atom_to_term name foreach",
        "define it in the program",
    ),
];

/// The names above that a model may as well use for a property of its own, which no clause derives.
const PLAIN_WORDS: &str = "flag open close see seen tell told normal uniform limit when name";

/// Whether `name` is that of a built-in that pasp lacks.
pub(super) fn is_known(name: &str) -> bool {
    GROUPS.iter().any(|(names, _)| is_among(names, name))
}

/// The error for a call at `span` of an undefined `predicate`, if that is such a built-in.
pub(crate) fn unsupported(predicate: Signature, span: Span) -> Option<Fault> {
    let name = predicate.name;
    let (_, help) = GROUPS.iter().find(|(names, _)| is_among(names, name))?;
    let is_plain = match predicate.arity {
        0 => !is_among("repeat halt", name),
        1 => is_among(PLAIN_WORDS, name),
        _ => false,
    };
    let message = format!("the built-in `{predicate}` is not supported");
    (!is_plain).then(|| Fault::new(span, message).on(name).help(*help))
}
