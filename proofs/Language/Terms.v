(** What the terms of the claim language mean. The generated statements use
    these and the arithmetic of the reals, and nothing else. *)

From Coq Require Import Reals ZArith.
From Coquelicot Require Import Coquelicot.
From Exactq Require Export Language.The.
From Exactq Require Import Bos.Chain Bos.Sums.
From Exactq Require Throughput.Definitions.
Open Scope R_scope.

(** * Numbers *)

Definition equal : forall x y : R, {x = y} + {x <> y} := Req_EM_T.

Definition floor (x : R) : R := IZR (Int_part x).

Definition whole (x : R) : Prop := exists n, x = INR n.

Definition to_nat (x : R) : nat := Z.to_nat (Int_part x).

(** [i in first..last] *)
Definition in_range (i first last : R) : Prop := i = floor i /\ first <= i <= last.

Definition sum_range (f : R -> R) (first last : R) : R :=
  partial (fun i => f (first + INR i)) (to_nat (last + 1 - first)).

(** * Calculus *)

Definition derivative (f : R -> R) (x : R) : R := the (is_derive f x).

Definition integral (f : R -> R) (a b : R) : R := the (is_RInt f a b).

Definition integral_from (f : R -> R) (a : R) : R :=
  the (is_RInt_gen f (at_point a) (Rbar_locally p_infty)).

(** * Blocking-one Scheduling *)

Definition infinite_bos (r lambda mu : R) : queue := bos (to_nat r) lambda mu.

Definition truncated_bos (r lambda mu most : R) : queue :=
  truncated (infinite_bos r lambda mu) (to_nat most).

(** The value of a quantity under the stationary distributions: there is one, and all agree. *)
Definition in_steady_state (q : queue) (has_value : (state -> R) -> R -> Prop) : R :=
  the (fun v => exists pi, stationary q pi /\ has_value pi v).

(** What follows the number of jobs in a state's name: nothing, p or g. *)
Inductive suffix := Plain | Perfect | Good.

Definition suffix_of (s : system) (x : state) : suffix :=
  match x with Free n => if can_block s n then Perfect else Plain | Blocked _ => Good end.

Definition state_probability (q : queue) (count : R) (kind : suffix) : R :=
  in_steady_state q (fun pi v =>
    exists x, is_state q x /\ INR (jobs x) = count /\ suffix_of q x = kind /\ pi x = v).

Definition jobs_probability (q : queue) (count : R) : R :=
  in_steady_state q (fun pi v => exists n, INR n = count /\ sum_list pi (states_with q n) = v).

Definition p_empty (q : queue) : R := jobs_probability q 0.

Definition job_delay (q : queue) : R := in_steady_state q (is_job_delay q).

Definition request_delay (q : queue) : R := in_steady_state q (is_request_delay q).

(** The rate below which there is exactly one stationary distribution, and from
    which on there is none. *)
Definition bos_capacity (r mu : R) : R :=
  the (fun capacity => 0 < capacity /\ forall lambda, 0 < lambda ->
    let q := infinite_bos r lambda mu in
    (stable q <-> lambda < capacity) /\
    forall pi pi', stationary q pi -> stationary q pi' -> forall x, is_state q x -> pi x = pi' x).

(** * Reservation(1) *)

Definition reservation_1_capacity (n k mu : R) : R :=
  the (Throughput.Definitions.drift_threshold (Int_part n) (Int_part k) mu).
