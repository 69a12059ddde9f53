module github.com/dotmark/dotmark

go 1.26.0

require (
	github.com/disintegration/imaging v1.6.2
	gocv.io/x/gocv v0.31.0
	golang.org/x/image v0.48.0
)
