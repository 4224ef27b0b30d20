(** The three steps, and that each is balanced at every order of its parity. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums Grids Step.
Import ListNotations.
Open Scope Z_scope.

Definition odd_step := {|
  old_rows := {| ends := [a; c; a'; c']; once := [[a'; b'; a; b]];
    repeated := ([b; d'; b'; d], [c'; c; a; a']) |};
  old_columns := {| ends := [d; d'; b'; b]; once := [[a; a'; a; a']];
    repeated := ([d; b; c'; c'], [c'; c'; b; d]) |};
  crossing := [[b'; c'; d'; c]; [d; b; a; d]; [c; b'; d; b]; [b'; c; c; d']] |}.

Definition even_step := {|
  old_rows := {| ends := [d; d'; b'; b]; once := [[a'; a; d; d']; [d; b; d'; b']];
    repeated := ([d; a; a'; d'], [b'; c'; b; c]) |};
  old_columns := {| ends := [a'; a; c'; c]; once := [[a'; d'; a; d]; [c; a; c'; a']];
    repeated := ([d; d'; a; a'], [a'; b; c'; b]) |};
  crossing := [[a'; c; d; a]; [c'; c; b'; d]; [b; b; b; a]; [a'; c'; d; d']] |}.

(** In this one d cancels in every line, so it can be a variable. *)
Definition free_step := {|
  old_rows := {| ends := [c'; c; b; b']; once := [[b'; b; c'; c]];
    repeated := ([c'; d; c; d'], [c; d'; c'; d]) |};
  old_columns := {| ends := [a'; a; d'; d]; once := [[b; b'; a; a']];
    repeated := ([a; b'; b; a'], [a'; b; b'; a]) |};
  crossing := [[b; d; d'; a]; [c; b'; a'; c]; [c; a'; d; d]; [a; d'; c; d']] |}.

Definition values (va vb vc vd : Z) (x : symbol) : Z :=
  match x with a => va | b => vb | c => vc | d => vd | a' => - va | b' => - vb | c' => - vc | d' => - vd end.

(** a, b and c are n, n+1 and n+2. So they add nothing to any coefficient but the constant. *)
Definition numbers (n t : nat) (vd : Z) : symbol -> Z :=
  values (target t (Z.of_nat n)) (target t (Z.of_nat n + 1)) (target t (Z.of_nat n + 2)) vd.

Lemma balanced_ext st n t value value' :
  (forall x, value x = value' x) -> balanced st n t value -> balanced st n t value'.
Proof.
  intros same [rows columns diagonal antidiagonal new_rows new_columns].
  assert (ext : forall m f, sum m (fun i => value' (f i)) = sum m (fun i => value (f i))) by (intros;
    now apply sum_ext).
  split; intros; rewrite !ext; auto.
Qed.

Lemma often_by_repeats st n j x : let is_x y := if symbol_beq y x then 1 else 0 in
  let in_four cells := sum 4 (fun s => is_x (pick cells s)) in
  let gained gs := 2 * in_four (ends gs) + weigh in_four (once gs) +
                   Z.of_nat j * (in_four (fst (repeated gs)) + in_four (snd (repeated gs))) in
  n = (2 + length (once (old_rows st)) + 2 * j)%nat -> n = (2 + length (once (old_columns st)) + 2 * j)%nat ->
  often st n x = gained (old_rows st) + gained (old_columns st) + sum 4 (fun r => sum 4 (fun s => is_x (cross st r s))).
Proof.
  intros is_x in_four gained rows columns. unfold gained.
  now rewrite <- (sum_gains _ in_four n j rows), <- (sum_gains _ in_four n j columns).
Qed.

(** Once the sums over the old lines are written out, every condition is an identity between polynomials. *)
Ltac compare_polynomials := cbv -[Z.add Z.mul Z.opp Z.of_nat Nat.add Nat.mul]; lia.
Ltac by_gains := intros i; apply every_gain; repeat apply Forall_cons; try apply Forall_nil.
Ltac check_balance j :=
  match goal with |- balanced _ ?n _ ?value =>
    split; [by_gains | by_gains | | | |];
    try (intros r inside;
         rewrite (sum_gains _ (fun cells => value (pick cells r)) n j), (often_by_repeats _ n j) by reflexivity;
         destruct r as [|[|[|[|r]]]]; [.. | lia]);
    compare_polynomials
  end.

Lemma odd_step_balanced j t : let n :=
  (3 + 2 * j)%nat in balanced odd_step n t (numbers n t (target t (Z.of_nat n + 3))).
Proof. cbn zeta. destruct t; check_balance j. Qed.

Lemma even_step_balanced j t : let n :=
  (4 + 2 * j)%nat in balanced even_step n t (numbers n t (target t (Z.of_nat n + 3))).
Proof. cbn zeta. destruct t; check_balance j. Qed.

Lemma free_step_balanced j t vd : let n := (3 + 2 * j)%nat in balanced free_step n t (numbers n t vd).
Proof. cbn zeta. destruct t; check_balance j. Qed.

Lemma steps_list_symbols : lists_symbols odd_step /\ lists_symbols even_step /\ lists_symbols free_step.
Proof. repeat split; intros h; cbn; lia. Qed.
