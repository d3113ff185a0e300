(** * Blocking-one Scheduling, server by server

    This is Algorithm 1 of Huang, Pawar, Zhang and Ramchandran, and the definition of BoS. As in
    [Mds.Servers], a waiting request is the list of the servers that have taken one of its two jobs.
    This file holds definitions only. *)

From Coq Require Import Reals List.
From Exactq Require Import Sums Bos.Chain Mds.Counters Mds.Servers.
From Exactq Require Mds.Laws Mds.OnServers.
Import ListNotations.
Local Open Scope nat_scope.

(** Steps 1 to 3: the oldest request gives a job to an idle server that has not served it, again and
    again. Each round takes an idle server, so there are no more rounds than those. *)
Fixpoint schedule (rounds : nat) (idle : list nat) (buffer : list (list nat)) : system :=
  match rounds, buffer with
  | S rounds, served :: rest =>
      match find (fun s => negb (among s served)) idle with
      | Some s => schedule rounds (remove Nat.eq_dec s idle)
                           (match served with [] => [s] :: rest | _ => rest end)
      | None => System idle buffer
      end
  | _, _ => System idle buffer
  end.

(** The requests to be scheduled just after an event. *)
Definition pending (e : event) (x : system) : list (list nat) :=
  match e with Arrival => buffer x ++ [[]] | Completion _ => buffer x end.

Definition bos_algorithm (e : event) (x : system) : system :=
  let run idle := schedule (length idle) idle (pending e x) in
  match e with
  | Arrival => run (idle x)
  | Completion s => if among s (idle x) then x else run (s :: idle x)
  end.

(** If the event starts a request's last job, its jobs then in service; otherwise 0. A server that
    took its first job can have taken no other since, so that job is done if the server idles. *)
Definition in_service (e : event) (x : system) : nat :=
  if length (buffer (bos_algorithm e x)) <? length (pending e x)
  then 2 - length (filter (fun s => among s (idle x)) (hd [] (pending e x))) else 0.

Section Servers.
  Variables (r : nat) (lambda mu : R).

  Definition algorithm_chain : Countable.chain :=
    Laws.markov (Laws.Build_rates (2 * r) lambda mu) (OnServers.on_servers (2 * r) 2 bos_algorithm).

  (** The paper's name for a state: its number of jobs, with g if a server idles while one waits. *)
  Definition name (x : system) : Chain.state :=
    match idle x, buffer x with
    | _ :: _, _ :: _ => Blocked (system_jobs 2 (2 * r) x)
    | _, _ => Free (system_jobs 2 (2 * r) x)
    end.

  Local Open Scope R_scope.

  (** The sum of rate times f over what can happen: an arrival, or a busy server's completion. *)
  Definition flow (x : system) (f : event -> R) : R :=
    lambda * f Arrival
    + mu * (∑ s ∈ seq 0 (2 * r), if among s (idle x) then 0 else f (Completion s)).

  (** The rate at which the algorithm goes from x to a state whose name passes the test. *)
  Definition rate_into (x : system) (test : Chain.state -> bool) : R :=
    flow x (fun e => if test (name (bos_algorithm e x)) then 1 else 0).

  (** A request waits until its last job starts, and then for the slowest of its s running jobs,
      which takes H(s)/μ on average. So this has the mean number of unfinished requests. *)
  Definition requests (x : system) : R :=
    INR (length (buffer x)) + flow x (fun e => harmonic (in_service e x) / mu).
End Servers.
