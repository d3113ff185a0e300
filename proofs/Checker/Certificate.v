(** * Certificates as Coq data

    The format of docs/reference/certificates.md, without its names. Each metric has its own reward and
    potential, and numbers that are added together share a denominator. [Checker.Meaning] says
    what each field stands for. *)

From Coq Require Import ZArith QArith List.

(** The indices 0, …, n − 1. *)
Definition range (n : N) : list N := N.recursion nil cons n.

Record vector := { denominator : positive; numerators : list Z }.

(** The rate of a transition is its weight over the certificate's scale. *)
Record transition := { source : N; target : N; weight : Z }.

Record bounds := { lo : Q; hi : Q }.

(** ** Finite chains *)

Record finite_metric := { values : vector; per : option vector; claimed : bounds }.

(** A chain without rewards needs no metric: its certificate claims the distribution alone. *)
Record finite_certificate := {
  states : N;
  finite_scale : positive;
  rates : list transition;
  initial : option vector;
  distribution : vector;
  sojourn : option vector;
  has_rewards : bool;
  finite_metrics : list finite_metric
}.

(** A mean that is enclosed by the range of f + Qh. With several closed classes, [limits] are two
    functions that hold f + Qh between them there, a lower and an upper. *)
Record enclosed_metric := {
  earning : vector;
  corrector : vector;
  limits : option (vector * vector);
  enclosure : bounds
}.

(** ** Passages on a finite chain *)

Record route := { origin : vector; goals : list N; avoided : list N }.

(** The value from each state, exactly or to within [margin]. *)
Record solution := { centre : vector; margin : option vector }.

(** Without a [precision] in bits, steps are exact. *)
Record iteration := { precision : option N; squaring : bool }.

Inductive passage_claim :=
| Chance (witness : solution) (claim : bounds)
| Reward (reward : vector) (witness : solution) (claim : bounds)
| InfiniteReward
| WithinSteps (steps : N) (method : iteration) (claim : bounds)
| WithinTime (time : Q) (method : iteration) (claim : bounds).

(** ** Quasi-birth-death processes *)

(** A [block] is a list of transitions in a certificate, and a real matrix in a theorem. *)
Record qbd (block : Type) := {
  boundary_states : N;
  phases : N;
  boundary : block;
  boundary_up : block;
  boundary_down : block;
  down : block;
  local : block;
  up : block
}.
Arguments boundary_states {block}.
Arguments phases {block}.
Arguments boundary {block}.
Arguments boundary_up {block}.
Arguments boundary_down {block}.
Arguments down {block}.
Arguments local {block}.
Arguments up {block}.

(** The number of states on level j, and the three blocks that leave it. *)
Section Levels.
  Context {block : Type} (empty : block) (chain : qbd block) (j : nat).

  Definition width := match j with O => boundary_states chain | _ => phases chain end.
  Definition down_from :=
    match j with O => empty | 1%nat => boundary_down chain | _ => down chain end.
  Definition local_at := match j with O => boundary chain | _ => local chain end.
  Definition up_from := match j with O => boundary_up chain | _ => up chain end.

  (** Where level j starts in a table. *)
  Definition offset : N :=
    match j with O => 0 | S below => boundary_states chain + N.of_nat below * phases chain end.
End Levels.

(** The table and the polynomial's coefficients are numerators over [divisor]. *)
Record level_function := { divisor : positive; table : list Z; polynomial : list (list Z) }.

(** A set of boundary states and phases, marked 1 as in a table of levels 0 and 1. The ways into it
    need no level above [highest]. *)
Record support := { members : list Z; highest : N }.

(** [Geometric] adds Gⁱv to the potential on level i + 1 past its table. The matrix G is [passage],
    row by row, and v is [start]. [Summed] has no potential, but a support on which the reward is 0,
    or else the stationary distribution: its low levels, and the coefficients of the recurrence that
    gives the others. *)
Inductive qbd_metric :=
| Mean (reward potential : level_function) (claim : bounds)
| Geometric (reward potential : level_function) (passage start : vector) (claim : bounds)
| Summed (reward : level_function) (ends_in : option support) (low coefficients : vector)
         (claim : bounds)
| Capacity (claim : bounds).

Record qbd_certificate := {
  qbd_scale : positive;
  blocks : qbd (list transition);
  drift : vector;
  qbd_metrics : list qbd_metric
}.

(** ** Verdicts *)

Inductive condition :=
| Shape | Nonnegative | Normalised | Balance | Unique | Drift | Decay | Support | Passage | Tail
| Equation | Closed | Bounds.

Inductive verdict := Accepted | Rejected (failed : condition).
