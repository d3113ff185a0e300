(** What the terms of the claim language mean. The generated statements use
    these and the arithmetic of the reals, and nothing else. *)

From Coq Require Import Reals ZArith List.
From Coquelicot Require Import Coquelicot.
From Exactq Require Export Language.The.
From Exactq Require Import Bos.Chain Bos.Sums.
From Exactq Require Stability.Countable Mds.Counters Mds.Servers Mds.Laws Mds.OnServers.
Open Scope R_scope.

(** * Numbers *)

Definition equal : forall x y : R, {x = y} + {x <> y} := Req_EM_T.

Definition floor (x : R) : R := IZR (Int_part x).

Definition whole (x : R) : Prop := exists n, x = INR n.

Definition to_nat (x : R) : nat := Z.to_nat (Int_part x).

Definition modulo (x y : R) : R := x - y * floor (x / y).

(** These two have a value only at whole numbers. *)
Definition power (x y : R) : R := the (fun v => exists z, y = IZR z /\ v = powerRZ x z).

Definition factorial (x : R) : R := the (fun v => exists n, x = INR n /\ v = INR (fact n)).

(** 1 if the condition holds, and 0 if not. *)
Definition indicator (condition : Prop) : R :=
  the (fun v => condition /\ v = 1 \/ ~ condition /\ v = 0).

(** [i in first..last] *)
Definition in_range (i first last : R) : Prop := i = floor i /\ first <= i <= last.

Definition sum_range (f : R -> R) (first last : R) : R :=
  partial (fun i => f (first + INR i)) (to_nat (last + 1 - first)).

(** * Calculus *)

Definition derivative (f : R -> R) (x : R) : R := the (is_derive f x).

Definition integral (f : R -> R) (a b : R) : R := the (is_RInt f a b).

Definition integral_from (f : R -> R) (a : R) : R :=
  the (is_RInt_gen f (at_point a) (Rbar_locally p_infty)).

(** Along the whole numbers, where a queue's size has a meaning. *)
Definition limit_at_infinity (f : R -> R) : R := the (fun v => is_lim_seq (fun n => f (INR n)) v).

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

(** * The states of BoS *)

(** A state as a value knows its chain. *)
Record place := Place { chain_of : queue; state_of : state }.

Definition in_chain (x : place) (q : queue) : Prop := chain_of x = q /\ is_state q (state_of x).

Definition named_state (q : queue) (count : nat) (kind : suffix) : place :=
  Place q (match kind with Good => Blocked count | _ => Free count end).

Definition jobs_in (x : place) : R := INR (jobs (state_of x)).

Definition idle_in (x : place) : R := INR (idle_servers (chain_of x) (state_of x)).

Definition batches_in (x : place) : R := INR (waiting_requests (chain_of x) (state_of x)).

Definition first_waiting (x : place) : R := INR (oldest_waiting (chain_of x) (state_of x)).

Definition targets '(Place q x) : list place := map (fun m => Place q (target m)) (moves q x).

Definition generator '(Place q x) '(Place _ y) : R :=
  if same_state x y then - exit_rate q x else rate q x y.

Definition sum_over : (place -> R) -> list place -> R := sum_list.

Definition mean_over (f : place -> R) (q : queue) : R :=
  in_steady_state q (fun pi => has_mean q pi (fun x => f (Place q x))).

(** * The queues of Shah, Lee and Ramchandran *)

Definition markov_chain (n lambda mu : R) : Laws.process -> Countable.chain :=
  Laws.markov (Laws.Build_rates (to_nat n) lambda mu).

Inductive mkmn := Mkmn (n k t lambda mu : R).

(** It has a value only at t = 0, where the number of jobs is a Markov chain. *)
Definition mkmn_probability '(Mkmn n k t lambda mu) (count : R) : R :=
  let chain := markov_chain n lambda mu (Laws.mkmn_0_queue (to_nat n) (to_nat k)) in
  the (fun v => t = 0 /\
    exists pi m, Countable.is_stationary chain pi /\ INR m = count /\ pi m = v).

(** The rate below which there is a stationary distribution, and from which on there is none. *)
Definition process_capacity (n mu : R) (p : Laws.process) : R :=
  the (fun capacity => 0 < capacity /\ forall lambda, 0 < lambda ->
    (exists pi, Countable.is_stationary (markov_chain n lambda mu p) pi) <-> lambda < capacity).

Definition mds_capacity (n k mu : R) : R :=
  process_capacity n mu (Laws.queue (to_nat n) (to_nat k) (Counters.mds_policy (to_nat k))).

Definition reservation_1_capacity (n k mu : R) : R :=
  process_capacity n mu
    (OnServers.on_servers (to_nat n) (to_nat k) (Servers.reservation (to_nat k) 1)).
