package line

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"net/url"

	"github.com/dotmark/dotmark/internal/record"
	"github.com/dotmark/dotmark/storage"
)

// secretBytes lies within the 24 to 64 that Standard Webhooks asks for.
const secretBytes = 32

// Webhooks returns the webhooks, without their secrets.
func (l *Line) Webhooks(ctx context.Context) ([]record.Webhook, error) {
	hooks, err := l.store.Webhooks(ctx)
	for i := range hooks {
		hooks[i].Secret = ""
	}
	return hooks, err
}

// Webhook returns one webhook, without its secret.
func (l *Line) Webhook(ctx context.Context, id string) (record.Webhook, error) {
	hook, err := l.store.Webhook(ctx, id)
	hook.Secret = ""
	return hook, err
}

// CreateWebhook subscribes to the reads from now on.
func (l *Line) CreateWebhook(ctx context.Context, c *Caller, s record.Subscription) (record.Webhook, error) {
	if err := l.checkSubscription(s); err != nil {
		return record.Webhook{}, err
	}
	return once(ctx, l, c, func(tx *storage.Tx) (record.Webhook, error) {
		secret := make([]byte, secretBytes)
		_, _ = rand.Read(secret) // never fails
		hook := record.Webhook{ID: newID(), Subscription: s, Secret: "whsec_" + base64.StdEncoding.EncodeToString(secret), CreatedAt: now()}
		tx.AddWebhook(hook)
		return tx.Webhook(ctx, hook.ID)
	})
}

func (l *Line) checkSubscription(s record.Subscription) error {
	u, err := url.Parse(s.URL)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return invalid("url must be like https://HOST/PATH or http://HOST:PORT/PATH")
	}
	if err := l.config.Guard.CheckHost(u.Hostname()); err != nil {
		return invalid("%v", err)
	}
	for _, station := range s.Stations {
		if err := checkName("station", station); err != nil {
			return err
		}
	}
	return checkVerdicts(s.Verdicts)
}

// DeleteWebhook ends a webhook.
func (l *Line) DeleteWebhook(ctx context.Context, id string) error {
	return l.store.DeleteWebhook(ctx, id)
}

// Failures returns a webhook's latest failures, newest first.
func (l *Line) Failures(ctx context.Context, id string) ([]record.Failure, error) {
	if _, err := l.store.Webhook(ctx, id); err != nil {
		return nil, err
	}
	return l.store.Failures(ctx, id)
}

// RetryWebhook ends a webhook's back-off. With skip, the read that keeps failing is passed over.
func (l *Line) RetryWebhook(ctx context.Context, c *Caller, id string, skip bool) (record.Webhook, error) {
	return once(ctx, l, c, func(tx *storage.Tx) (record.Webhook, error) {
		hook, err := tx.Webhook(ctx, id)
		if err != nil {
			return hook, err
		}
		var after int64
		if skip {
			if hook.Attempts == 0 {
				return hook, conflict("no read is failing, so there is none to skip")
			}
			after = hook.Cursor + 1
		}
		tx.RetryWebhook(id, after)
		hook, err = tx.Webhook(ctx, id)
		hook.Secret = ""
		return hook, err
	})
}

// FailingWebhooks returns how many webhooks failed their last delivery.
func (l *Line) FailingWebhooks() int64 { return l.failingWebhooks.Load() }
