package record

import "time"

// Subscription says which reads go where.
type Subscription struct {
	URL      string    `json:"url" maxLength:"2000"`
	Stations []string  `json:"stations,omitempty" maxItems:"1000" doc:"None means all."`
	Verdicts []Verdict `json:"verdicts,omitempty" maxItems:"20" doc:"None means all. A late verdict counts too."`
}

// Webhook is a subscription and how far its delivery has come.
type Webhook struct {
	ID string `json:"id"`
	Subscription
	Secret        string    `json:"secret,omitempty" doc:"Signs the messages. Shown once, when the webhook is made."`
	CreatedAt     time.Time `json:"created_at"`
	Cursor        int64     `json:"cursor,string" doc:"The last read that was dealt with."`
	Behind        int64     `json:"behind" doc:"Reads logged since, whether they match or not."`
	Attempts      int       `json:"attempts" doc:"Failures in a row."`
	LastError     string    `json:"last_error,omitempty"`
	NextAttemptAt time.Time `json:"next_attempt_at,omitzero"`
	DeliveredAt   time.Time `json:"delivered_at,omitzero"`
}

// Failure is one failed delivery.
type Failure struct {
	At      time.Time `json:"at"`
	Cursor  int64     `json:"cursor,string" doc:"The read that was sent."`
	Attempt int       `json:"attempt"`
	Status  int       `json:"status,omitempty" doc:"The receiver's HTTP status, if it answered."`
	Error   string    `json:"error"`
}
