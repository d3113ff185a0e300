(** * The checker for the MDS queue: one bound from the slow chain, and one from the fast

    The certificate holds neither chain. The program adds both, with their states and rewards, and
    they are compared with the rules here. [Rules.MdsTheorem] says what [Holds] means. *)

From Coq Require Import ZArith QArith List FMapPositive Bool.
From Exactq.Checker Require Import Certificate Sparse QbdCheck.
From Exactq Require Import Mds.Counters Rules.Policies Rules.Rewards Rules.Compare.
Import ListNotations.

(** ** The set of tails *)

Definition tail_key : list nat -> positive := fold_right (fun d rest => Nat.iter d xI (xO rest)) xH.

Definition among (tails : list (list nat)) : list nat -> bool :=
  let tree := fold_right (fun t => PositiveMap.add (tail_key t) t) (PositiveMap.empty _) tails in
  fun t =>
    match PositiveMap.find (tail_key t) tree with Some s => same_numbers t s | None => false end.

(** Each way to lower one entry by 1, where the list still descends. *)
Fixpoint lowerings (tail : list nat) : list (list nat) :=
  match tail with
  | [] => []
  | d :: rest =>
    (if (hd O rest <? d)%nat then [pred d :: rest] else []) ++ map (cons d) (lowerings rest)
  end.

Definition is_closed (tails : list (list nat)) : bool :=
  let K := among tails in
  K [] && forallb (fun tail => forallb (fun lower => K (nonzero lower)) (lowerings tail)) tails.

Fixpoint descends (top : nat) (s : list nat) : bool :=
  match s with [] => true | d :: rest => (d <=? top)%nat && descends d rest end.

(** There is a counter, none is above [top], and the tail is in K. *)
Definition is_state (K : list nat -> bool) (top : nat) (s : counters) : bool :=
  match s with [] => false | _ => descends top s && K (tail_of s) end.

(** ** An upper bound on a mean *)

(** The differences of u at [first], up to this order, are at most 0. *)
Fixpoint never_rises (order first : nat) (u : nat -> Z) : bool :=
  match order with
  | O => true
  | S lower =>
    let step j := (u (S j) - u j)%Z in (step first <=? 0)%Z && never_rises lower first step
  end.

(** Past the tables f + Qh never rises, so only its values up to there are held against [top]. *)
Definition check_upper (c : qbd_certificate) (f h : level_function) (top : Q) : verdict :=
  require function_fits c f && function_fits c h or Shape;
  let clear := S (S (Nat.max (depth c f) (depth c h))) in
  let count := (terms f h + clear)%nat in
  let residual := cached_levels c count (residuals c (S count) f h) in
  require for_all (phases (blocks c))
            (fun p => never_rises (pred (terms f h)) clear (fun j => residual j p)) or Tail;
  let greatest := (Qnum top * Zpos (residual_divisor c f h) / Zpos (Qden top))%Z in
  require forallb (fun x => x <=? greatest)%Z (listed c residual 0 (S clear)) or Bounds;
  Accepted.

Definition check_stable (c : qbd_certificate) : verdict :=
  require qbd_fits c or Shape;
  let change := drift_rates c in
  require for_all (phases (blocks c)) (fun p => change p <? 0)%Z or Drift;
  Accepted.

(** ** The whole certificate *)

(** A reward or its negative, with a potential. *)
Record one_side := { signed : level_function; potential : level_function }.

Inductive mds_metric :=
| Between (name : metric) (in_slow in_fast : one_side) (claim : bounds)
| MdsCapacity (claim : bounds).

(** The two chains have no metrics of their own, and the same states. *)
Record mds_certificate := {
  mds_n : nat;
  mds_k : nat;
  mds_lambda : Q;
  mds_mu : Q;
  mds_tails : list (list nat);
  mds_states : list Z;
  slow_chain : qbd_certificate;
  fast_chain : qbd_certificate;
  mds_metrics : list mds_metric
}.

(** What the program gives where it can build no chain. *)
Definition no_chain : qbd_certificate :=
  {| qbd_scale := 1; blocks := Build_qbd _ 0 0 [] [] [] [] [] [];
     drift := {| denominator := 1; numerators := [] |}; qbd_metrics := [] |}.

Definition mds_claim (metric : mds_metric) : bounds :=
  match metric with Between _ _ _ claim | MdsCapacity claim => claim end.

(** [Mds.Ordering] shows that the slow chain has more jobs, waiting and delay than the MDS queue,
    and the fast chain less. So the fast chain bounds only the chance of no job from above. *)
Definition fast_is_higher (name : metric) : bool := match name with PEmpty => true | _ => false end.

Definition is_chance (name : metric) : bool :=
  match name with PEmpty | PWait | MoreThan _ => true | _ => false end.

Section Check.
  Variable c : mds_certificate.

  (** No mean is below 0, and no chance above 1. *)
  Definition check_mds_metric (metric : mds_metric) : verdict :=
    match metric with
    | MdsCapacity claim =>
      let capacity := count (mds_n c) * mds_mu c / count (mds_k c) in
      require Qle_bool (lo claim) capacity && Qle_bool capacity (hi claim) or Bounds; Accepted
    | Between name in_slow in_fast claim =>
      let slow := check_upper (slow_chain c) (signed in_slow) (potential in_slow) in
      let fast := check_upper (fast_chain c) (signed in_fast) (potential in_fast) in
      let (higher, lower) := if fast_is_higher name then (fast, slow) else (slow, fast) in
      check_each id
        [if is_chance name && Qle_bool 1 (hi claim) then Accepted else higher (hi claim);
         if Qle_bool (lo claim) 0 then Accepted else lower (- lo claim)]
    end.

  Definition check_mds : verdict :=
    require (1 <=? mds_k c)%nat && (mds_k c <=? mds_n c)%nat
      && (0 <? Qnum (mds_lambda c))%Z && (0 <? Qnum (mds_mu c))%Z
      && (0 <? size (mds_metrics c))%N or Shape;
    check_each id [check_stable (slow_chain c); check_stable (fast_chain c);
                   check_each check_mds_metric (mds_metrics c)].

  Definition is_side (rule_for : nat -> nat -> (list nat -> bool) -> rule) (K : list nat -> bool)
      (chain : qbd_certificate) (is_fast : bool) : bool :=
    let m := {| policy := rule_for (mds_n c) (mds_k c) K;
                lambda := mds_lambda c; mu := mds_mu c; limit := None |} in
    let all := states_of m (mds_states c) in
    let on_level j top :=
      forallb (fun x => is_state K (top x) (written m x)) (level m chain all j) in
    on_level O (fun x => if batches_in m x =? 0 then mds_n c else pred (mds_k c))%nat
    && on_level 1%nat (fun _ => pred (mds_k c)) && same_chain m chain all
    && forallb (fun metric => match metric with
         | Between name in_slow in_fast _ =>
           let sign := if eqb (fast_is_higher name) is_fast then 1 else -1 in
           same_reward m chain all sign name (signed (if is_fast then in_fast else in_slow))
         | MdsCapacity _ => true
         end) (mds_metrics c).

  Definition mds_finding : finding :=
    if is_closed (mds_tails c) then
      match check_mds with
      | Rejected failed => Fails failed
      | Accepted =>
        let K := among (mds_tails c) in
        if is_side slow_rule K (slow_chain c) false && is_side fast_rule K (fast_chain c) true
        then Holds (report (map mds_claim (mds_metrics c)))
        else NotTheModel
      end
    else NotClosed.
End Check.
